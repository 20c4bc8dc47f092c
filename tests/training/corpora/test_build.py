"""The command, on small trees with the layouts of the official downloads."""

import json

import numpy as np
import pytest
import soundfile
from helpers import write

from assistant import Command, Grammar
from assistant.audio.files import read_file
from assistant.corpora import main
from assistant.support.manifest import read_manifest


def sound(path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.3 * np.sin(np.arange(4000) / 5), 16000, **options)


def build(tmp_path, *options, **downloads):
    named = [f"--{name.replace('_', '-')}={folder}" for name, folder in downloads.items()]
    main([str(tmp_path / "out"), *named, *options])


def rows(tmp_path, manifest, *columns):
    clips = read_manifest(tmp_path / "out" / manifest)
    assert all(len(read_file(clip.path)) for clip in clips)
    return [tuple(clip.columns[name] for name in columns or ("speaker", "text")) for clip in clips]


@pytest.fixture
def librispeech(tmp_path):
    for subset, speaker in ("train-clean-100", 19), ("test-clean", 1089), ("test-clean", 121):
        chapter = tmp_path / f"ls/LibriSpeech/{subset}/{speaker}/198"
        write(chapter / f"{speaker}-198.trans.txt", f"{speaker}-198-0000 IT'S LATE\n")
        sound(chapter / f"{speaker}-198-0000.flac")
    return tmp_path / "ls"


def common_voice(tmp_path, **tables):
    root = tmp_path / "cv/cv-corpus-17.0-2024-03-15/en"
    for table, speakers in tables.items():
        lines = ["client_id\tpath\tsentence_id\tsentence\tup_votes\tdown_votes\tlocale"]
        for speaker in speakers:
            name = f"common_voice_en_{table}{speaker}.mp3"
            lines.append(f'{speaker}\t{name}\t0a\t"No, she said.\t2\t0\ten')
            sound(root / "clips" / name)
        write(root / f"{table}.tsv", "\n".join(lines) + "\n")
    return tmp_path / "cv"


def test_librispeech_holds_out_the_speakers_that_the_shipped_weights_never_heard(
    tmp_path, librispeech
):
    build(tmp_path, librispeech=librispeech)
    assert rows(tmp_path, "corpora/read-train.tsv", "speaker") == [("ls121",), ("ls19",)]
    assert rows(tmp_path, "corpora/read-dev.tsv") == [("ls1089", "IT'S LATE")]
    assert rows(tmp_path, "speech/talk/manifest.tsv") == [("ls1089", "IT'S LATE")]


def test_no_speaker_of_common_voice_is_on_both_sides(tmp_path):
    download = common_voice(tmp_path, validated="", train="ab", dev="b", test="c", other="bcd")
    build(tmp_path, common_voice=download)
    assert rows(tmp_path, "corpora/read-train.tsv") == [("cva", '"No, she said.')]
    assert rows(tmp_path, "corpora/talk-dev.tsv", "speaker") == [("cvb",)]
    assert rows(tmp_path, "corpora/talk-train.tsv", "speaker") == [("cvd",)]


def test_a_delta_release_of_common_voice_is_split_by_speaker(tmp_path):
    build(tmp_path, common_voice=common_voice(tmp_path, validated="abcdefghijklmnop"))
    train, dev = (set(rows(tmp_path, f"corpora/{n}.tsv")) for n in ("read-train", "talk-dev"))
    assert len(train) + len(dev) == len(train | dev) == 16


def test_a_second_run_keeps_other_corpora_and_replaces_its_own_rows(tmp_path, librispeech):
    build(tmp_path, librispeech=librispeech)
    build(tmp_path, common_voice=common_voice(tmp_path, validated="", train="a", dev="b"))
    build(tmp_path, "--train-clips=1", librispeech=librispeech)
    sources = rows(tmp_path, "corpora/read-train.tsv", "source")
    assert sources == [("common-voice",), ("librispeech",)]


def test_speech_commands_and_a_folder_of_noise(tmp_path):
    root = tmp_path / "sc"
    for name in "yes/aa_nohash_0", "bed/bb_nohash_0", "no/bb_nohash_1", "go/cc_nohash_0":
        sound(root / f"{name}.wav")
    sound(root / "_background_noise_/pink_noise.wav")
    sound(tmp_path / "noise/street/cars, far.OGG")
    write(tmp_path / "noise/LICENSE.txt", "")
    write(root / "validation_list.txt", "bed/bb_nohash_0.wav\nno/bb_nohash_1.wav\n")
    write(root / "testing_list.txt", "go/cc_nohash_0.wav\n")
    build(tmp_path, speech_commands=root, noise=tmp_path / "noise")
    assert rows(tmp_path, "corpora/words-train.tsv") == [("scaa", "yes")]
    assert rows(tmp_path, "corpora/words-dev.tsv") == [("scbb", "bed"), ("scbb", "no")]
    assert rows(tmp_path, "corpora/noise.tsv", "source") == [("noise",), ("speech-commands",)]
    words = Grammar.load(tmp_path / "out/corpora/words.lark")
    assert words.interpret(["no"]) == [Command("say_word", {"word": "no"})]
    assert not words.interpret(["bed"])


def test_speechocean_gives_the_raters_means_and_marks(tmp_path):
    root, marks = tmp_path / "speechocean762", ["W IY0", "W {IY0}"]
    word = {"text": "WE", "accuracy": [10.0, 7.0], "ref-phones": "W IY0", "phones": marks}
    rating = {"text": "WE", "accuracy": [7.0, 8.0], "fluency": [10.0, 8.0], "words": [word]}
    for part, speakers in ("train", ["0001"]), ("test", ["0003", "0024", "0044"]):
        write(root / part / "text", "".join(f"0{s}1\tWE\n" for s in speakers))
        write(root / part / "utt2spk", "".join(f"0{s}1 {s}\n" for s in speakers))
        write(root / part / "wav.scp", "".join(f"0{s}1\tWAVE/SPEAKER{s}/1.WAV\n" for s in speakers))
    for speaker in (speakers := ["0001", "0003", "0024", "0044"]):
        sound(root / f"WAVE/SPEAKER{speaker}/1.WAV")
    write(root / "resource/scores-detail.json", json.dumps({f"0{s}1": rating for s in speakers}))
    build(tmp_path, speechocean=root)
    assert rows(tmp_path, "corpora/learners-dev.tsv") == [("so0003", "WE"), ("so0044", "WE")]
    ((scores,),) = rows(tmp_path, "corpora/learners-train.tsv", "scores")
    assert json.loads(scores) == {"accuracy": 7.5, "fluency": 9, "words": [8.5], "phones": [marks]}


def test_an4(tmp_path):
    root = tmp_path / "an4"
    write(root / "etc/an4_train.fileids", "an4_clstk/fash/an251-fash-b\n")
    write(root / "etc/an4_train.transcription", "<s> YES </s> (an251-fash-b)\n")
    write(root / "etc/an4_test.fileids", "an4test_clstk/fcaw/an406-fcaw-b\n")
    write(root / "etc/an4_test.transcription", "G M NINE (an406-fcaw-b)\n")
    sound(root / "wav/an4_clstk/fash/an251-fash-b.wav")
    sound(root / "wav/an4test_clstk/fcaw/an406-fcaw-b.sph", format="NIST")
    build(tmp_path, an4=root)
    assert rows(tmp_path, "corpora/read-train.tsv") == [("an4fash", "YES")]
    assert rows(tmp_path, "corpora/spelled-dev.tsv") == [("an4fcaw", "G M NINE")]


@pytest.mark.parametrize(("options", "count"), [((), 2), (("--all-orders",), 4)])
def test_coffee_orders(tmp_path, options, count):
    data = tmp_path / "speech-to-intent-benchmark/data"
    slots = [
        {"coffeeDrink": "iced mocha", "numberOfShots": "single shot", "milkAmount": " soy milk"},
        {"coffeeDrink": "latte", "size": "large"},
        {"coffeeDrink": "latte", "roast": "dark roast"},
        {"coffeeDrink": "latte", "sugarAmount": "some sugar"},
    ]
    labels = {f"{n}.wav": {"intent": "orderDrink", "slots": each} for n, each in enumerate(slots)}
    write(data / "label/label.json", json.dumps(labels))
    for name in "noise/kitchen.wav", *(f"speech/clean/{name}" for name in labels):
        sound(data / name)
    build(tmp_path, *options, speech_to_intent=data.parent)
    orders = rows(tmp_path, "speech/orders/manifest.tsv", "intent", "slots")
    grammar = Grammar.load(tmp_path / "out/speech/orders/grammar.lark")
    heard = grammar.interpret("i'd like a single shot iced mocha with soy milk".split())
    assert (len(orders), heard) == (count, [Command(orders[0][0], json.loads(orders[0][1]))])
    assert grammar.interpret("brew a dark roast large latte with some sugar and soy milk".split())
    assert len(read_file(tmp_path / "out/speech/kitchen.flac")) == 4000


def test_names_and_digits(tmp_path):
    for name in "alexa", "computer", "jarvis", "smart mirror", "snowboy":
        sound(tmp_path / f"wake/audio/{name}/007b3f76.wav")
    for name in "0_george_0", "7_theo_9", "7_theo_10":
        sound(tmp_path / f"fsdd/recordings/{name}.wav")
    build(tmp_path, wake_word=tmp_path / "wake", digits=tmp_path / "fsdd")
    names = [text for (text,) in rows(tmp_path, "speech/names/manifest.tsv", "text")]
    assert names == ["computer", "jarvis", "snowboy", "smart mirror"]
    digits = rows(tmp_path, "speech/digits/manifest.tsv", "speaker", "text", "take")
    assert digits == [("george", "zero", "0"), ("theo", "seven", "9")]
    assert Grammar.load(tmp_path / "out/speech/digits/grammar.lark").interpret(["seven"])


def test_missing_recordings_are_reported(tmp_path, librispeech, caplog):
    next(librispeech.rglob("19-*.flac")).unlink()
    build(tmp_path, librispeech=librispeech)
    assert "leaves out 1 missing recordings" in caplog.text
    assert rows(tmp_path, "corpora/read-train.tsv", "speaker") == [("ls121",)]


@pytest.mark.parametrize(
    "option",
    "librispeech common_voice speech_commands speechocean an4 noise speech_to_intent wake_word "
    "digits".split(),
)
def test_a_wrong_folder_is_named(tmp_path, option):
    with pytest.raises(SystemExit, match=r"elsewhere holds no .* Name "):
        build(tmp_path, **{option: tmp_path / "elsewhere"})


def test_a_manifest_from_elsewhere_is_not_overwritten(tmp_path, librispeech):
    mine = write(tmp_path / "out/corpora/read-train.tsv", "path\ttext\na.wav\tmine\n")
    with pytest.raises(SystemExit, match="was not made by this command"):
        build(tmp_path, librispeech=librispeech)
    assert "mine" in mine.read_text()
