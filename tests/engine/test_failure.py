"""A transform that cannot get its memory."""

import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import resource, sys, threading
import numpy as np
from lrix._engine import modes, nodes
from lrix._engine.batch import FAILED, OK, Batch
from lrix._engine.machine import Fields, Machine

def prepared(n, threads):
    fields = Fields((n,), 2, 1)
    machine = Machine(lambda c: [modes(nodes(c) ** 2)], 1, fields.layout, threads)
    batch = Batch.new(fields.places, np.zeros(2), threads)
    return batch, lambda: machine.advance(batch, np.arange(2), 3, np.zeros(0, np.int64), fields.snapshots(0))

threading.stack_size(2**19)
prepared(7, 2)[1]()
runs = [prepared(1_000_003, threads) for threads in (1, 2)]  # a prime length needs over 100 MB of work space
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**23, resource.getrlimit(resource.RLIMIT_AS)[1]))
for batch, advance in runs:
    try:
        advance()
    except MemoryError as error:
        print("rocket-fft" in str(error), batch.valid.tolist(), batch.status.tolist() == [FAILED, OK])
"""


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="it needs Linux's limit on the address space")
def test_a_failed_allocation_raises_and_counts_no_step():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=120, check=False)
    assert (done.stdout, done.stderr) == ("True [0, 0] True\n" * 2, "")
