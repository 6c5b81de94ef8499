"""The serial demo's nested errors, as simulated and with shuffled subjects, and the CPU time.

python benchmarks/accuracy/serial_search.py [SHUFFLES]
"""

import sys
import time

from msdash.analysis.serial.pipeline import Serial, SerialCohort
from msdash.analysis.serial.verdict import nested_error
from msdash.data.progress import silent
from msdash.data.settings import Settings
from msdash.serial.options import Columns, Focus, Rule
from msdash.simulate.serial import serial_demo


def main(shuffles: int) -> None:
    study = serial_demo()
    shuffled = [Settings(shuffle_labels=True, seed=seed) for seed in range(shuffles)]
    print("shuffled  best ranked  nested  levels alone  seconds")
    for settings in (Settings(), *shuffled):
        serial = Serial(SerialCohort(study, settings, Columns()), Rule(), Focus())
        start = time.process_time()
        found = serial.search(silent)
        seconds = time.process_time() - start
        nested, levels = (
            nested_error(choice, serial.moments).error.value
            for choice in (found.with_history, found.level_only)
        )
        errors = f"{found.ranking[0].error:11.1%}  {nested:6.1%}  {levels:12.1%}"
        print(f"{settings.shuffle_labels!s:8}  {errors}  {seconds:7.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
