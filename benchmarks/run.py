"""All benchmarks: `python benchmarks/run.py`, or some: `python benchmarks/run.py steps startup`.

It needs Linux, the extra `benchmark`, and a machine that is doing nothing else. Each section runs in a process of its
own and prints Markdown.
"""

import subprocess
import sys
from pathlib import Path

SECTIONS = ("steps", "targets", "parallel", "startup", "scaling", "memory", "checkpoints", "kills", "calibration")

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        if section not in SECTIONS:
            sys.exit(f"There is no section {section}. Choose from: {', '.join(SECTIONS)}.")
        print(f"\n## {section}\n", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{section}.py")], check=True)
