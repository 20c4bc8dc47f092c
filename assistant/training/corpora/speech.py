"""Reads speech corpora in the layouts of their official downloads.

Each reader returns clips by the name of the manifest that they belong in. Speakers get a prefix
for their corpus, so that they stay distinct where corpora share a manifest.
"""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean

from assistant.support.errors import HarkenError
from assistant.support.manifest import Clip
from assistant.support.textfiles import read_text
from assistant.training.corpora.manifests import find_folder, new_clip, stable_hash

ClipsByManifest = dict[str, Iterable[Clip]]

# The shipped weights were trained on most other speakers of LibriSpeech's dev and test sets.
_LIBRISPEECH_DEV_SPEAKERS = {"237", "1089", "1688", "3538", "4970", "5442", "7021", "7902"}
_COMMON_VOICE_DEV_ONE_IN = 5
_NOISE_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aiff")


def _kaldi_table(path: Path) -> dict[str, str]:
    """The lines of a file in which each has a key, white space, and a value."""
    rows = (line.split(maxsplit=1) for line in read_text(path).split("\n"))
    return {row[0]: "".join(row[1:]).strip() for row in rows if row}


def librispeech(download: Path) -> ClipsByManifest:
    """SUBSET/SPEAKER/CHAPTER/ holds SPEAKER-CHAPTER-N.flac and SPEAKER-CHAPTER.trans.txt."""
    # A glob with `**` would not follow links to subsets on other disks.
    tables = [path for n in range(5) for path in download.glob("*/" * n + "*.trans.txt")]
    if not tables:
        raise HarkenError(f"{download} holds no .trans.txt file. Name the unpacked LibriSpeech.")
    parts: dict[str, list[Clip]] = {"read-train": [], "read-dev": []}
    for table in tables:
        for name, text in _kaldi_table(table).items():
            speaker = name.partition("-")[0]
            part = "read-dev" if speaker in _LIBRISPEECH_DEV_SPEAKERS else "read-train"
            parts[part].append(new_clip(table.with_name(f"{name}.flac"), text, f"ls{speaker}"))
    return dict(parts)


def common_voice(download: Path) -> ClipsByManifest:
    """clips/ holds the audio, and tables beside it list each clip's speaker and sentence."""
    root = find_folder(download, "validated.tsv", "English Common Voice")

    def table(name: str) -> Iterator[Clip]:
        """Streamed, since a table has millions of rows. Its cells are never quoted."""
        if (path := root / f"{name}.tsv").exists():
            with path.open(encoding="utf-8-sig", newline="\n") as file:
                names = file.readline().rstrip("\r\n").split("\t")
                if not {"client_id", "path", "sentence"} <= set(names):
                    raise HarkenError(f"{path} lacks Common Voice's columns. Unpack it again.")
                for line in filter(str.strip, file):
                    row = dict(zip(names, line.rstrip("\r\n").split("\t"), strict=False))
                    audio = (root / "clips" / row["path"]).with_suffix(".mp3")
                    yield new_clip(audio, row["sentence"], f"cv{row['client_id'][:16]}")

    dev, train = list(table("dev")), table("train")
    if not dev:  # a delta release is not split, so its speakers are divided here
        validated = table("validated")
        dev = [c for c in validated if stable_hash(c.speaker) % _COMMON_VOICE_DEV_ONE_IN == 0]
        train = table("validated")
    held_out = {clip.speaker for clip in (*dev, *table("test"))}
    # Nobody has confirmed that the clips of other.tsv say their sentences, so they get no text.
    unconfirmed = (new_clip(clip.path, "", clip.speaker) for clip in table("other"))
    return {
        "talk-dev": dev,
        "read-train": (clip for clip in train if clip.speaker not in held_out),
        "talk-train": (clip for clip in unconfirmed if clip.speaker not in held_out),
    }


def speech_commands(download: Path) -> ClipsByManifest:
    """WORD/SPEAKER_nohash_N.wav, with lists of the validation and the testing clips."""
    root = find_folder(download, "validation_list.txt", "Speech Commands")

    def speaker(path: Path) -> str:
        return f"sc{path.name.partition('_nohash_')[0]}"

    dev, test = (
        {speaker(Path(line)) for line in read_text(root / name).split()}
        for name in ("validation_list.txt", "testing_list.txt")
    )
    held_out = dev | test
    clips = [new_clip(p, p.parent.name, speaker(p)) for p in root.glob("*/[!.]*_nohash_*.wav")]
    return {
        "words-dev": [clip for clip in clips if clip.speaker in dev],
        "words-train": [clip for clip in clips if clip.speaker not in held_out],
        "noise": map(new_clip, root.glob("_background_noise_/[!.]*.wav")),
    }


def speechocean(download: Path) -> ClipsByManifest:
    """train/ and test/ are Kaldi data folders, and scores-detail.json has each rater's scores."""
    root = find_folder(download, "train/wav.scp", "speechocean762")
    detail = find_folder(root, "scores-detail.json", "speechocean762") / "scores-detail.json"
    ratings = json.loads(read_text(detail))

    def part(name: str) -> list[Clip]:
        texts, speakers = (_kaldi_table(root / name / file) for file in ("text", "utt2spk"))
        return [
            new_clip(root / path, texts[key], f"so{speakers[key]}", scores=scores(key))
            for key, path in _kaldi_table(root / name / "wav.scp").items()
        ]

    def scores(key: str) -> str:
        rating = ratings[key]
        means = {name: round(fmean(rating[name]), 2) for name in ("accuracy", "fluency")}
        words = [round(fmean(word["accuracy"]), 2) for word in rating["words"]]
        phones = [word["phones"] for word in rating["words"]]
        return json.dumps({**means, "words": words, "phones": phones}, separators=(",", ":"))

    test = part("test")
    dev = set(sorted({clip.speaker for clip in test})[::2])  # the rest are never tuned on
    return {"learners-train": part("train"), "learners-dev": [c for c in test if c.speaker in dev]}


def an4(download: Path) -> ClipsByManifest:
    """etc/ lists the files under wav/, and their transcripts as `<s> WORDS </s> (NAME)`."""
    root = find_folder(download, "etc/an4_train.fileids", "AN4")

    def part(name: str) -> Iterator[Clip]:
        transcripts = re.sub("</?s>", "", read_text(root / f"etc/an4_{name}.transcription"))
        texts = {key: text for text, key in re.findall(r"(.*)\((\S+)\)", transcripts)}
        for stem in read_text(root / f"etc/an4_{name}.fileids").split():
            audio = root / "wav" / f"{stem}.wav"
            audio = audio if audio.exists() else audio.with_suffix(".sph")
            yield new_clip(audio, texts[audio.stem], f"an4{audio.parent.name}")

    return {"read-train": list(part("train")), "spelled-dev": list(part("test"))}


def noise(folder: Path) -> ClipsByManifest:
    """Every recording in the folder, at any depth."""
    paths = [path for path in folder.rglob("[!.]*") if path.suffix.lower() in _NOISE_SUFFIXES]
    if not paths:
        raise HarkenError(f"{folder} holds no recording. Name a folder of WAV, FLAC or Ogg files.")
    return {"noise": map(new_clip, paths)}
