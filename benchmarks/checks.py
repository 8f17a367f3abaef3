"""`lrix.check` of the built-in equations, or of those that are named, and of every built-in scheme that suits each."""

import statistics
import sys
import time

import lrix

ROW = "{:14} {:9} {:>8} {:>6} {:>10}  {:10} {:11} {:7} {:>7}"

if __name__ == "__main__":
    seconds, failed, undecided = [], 0, 0
    print(ROW.format("equation", "scheme", "declared", "order", "time in N", "symmetric", "symplectic", "passed", "s"))
    for equation in sys.argv[1:] or lrix.equations():
        results = [lrix.check(equation, quiet=True)]
        for name, scheme in lrix.schemes(equation).items():
            start = time.process_time()
            results.append(found := lrix.check(name, equation=equation, quiet=True))
            seconds.append(time.process_time() - start)
            orders = (f"{found[key].item():.2f}" for key in ("order", "order_with_time"))
            words = (str(found[key].item()) for key in ("symmetric", "symplectic", "passed"))
            print(ROW.format(equation, name, scheme.order, *orders, *words, f"{seconds[-1]:.1f}"), flush=True)
        failed += sum(not found.passed for found in results)
        undecided += sum("\n?" in found.summary for found in results)
    print(f"{len(seconds)} checks of schemes. With the equations', {failed} failed and {undecided} left a claim open.")
    print(f"CPU time of one: median {statistics.median(seconds):.1f} s, longest {max(seconds):.1f} s.")
    sys.exit(bool(failed))
