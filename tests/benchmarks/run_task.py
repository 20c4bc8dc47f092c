"""One run for `python -m benchmarks tasks`, which names this file. The tests do not collect it."""

import json
import os
import shutil
import signal
from dataclasses import asdict
from pathlib import Path

from task_rig import do_task

from assistant.pretrained.cache import models_folder
from benchmarks.whole_tasks.suite import RUN_VARIABLE, Run
from benchmarks.whole_tasks.wording import blind_tasks, looked_up_tasks

INSTALLED_MODELS = models_folder()  # Worked out on import, before the `home` fixture moves HOME.


def test_run(work, pulse, monkeypatch):
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the rigs are closed
    run = Run(**json.loads(os.environ[RUN_VARIABLE]))
    task = (looked_up_tasks() if run.is_looked_up else blind_tasks())[run.task]
    models_folder().parent.mkdir(parents=True, exist_ok=True)
    models_folder().symlink_to(INSTALLED_MODELS)
    monkeypatch.chdir(Path.home())
    picture = Path(run.file).with_suffix(".png") if shutil.which("import") else None
    record = do_task(work, pulse, task, run.voice, picture)
    Path(run.file).write_text(json.dumps(asdict(record)))
