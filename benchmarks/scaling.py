"""How time and memory grow with the model: the plant of `storm.py`, with more and more units.

Run `python benchmarks/scaling.py`, on Linux.
"""

import resource
import time

import relkit as rk


def main() -> None:
    first = 0.0
    for count in (15, 17, 19, 20):
        started = time.perf_counter()
        units = [rk.Unit(f"u{i}", (10 + i) * 1e-4, (10 + i) / 100) for i in range(count)]
        model = rk.build(rk.k_of_n(count - 2, *units), crews=1)
        model.unavailability()
        model.unavailability(100)
        # Each working unit can fail, and one repair is under way in every state but the first.
        arcs = count * 2 ** (count - 1) + 2**count - 1
        each = (time.perf_counter() - started) / arcs
        first = first or each
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{2**count:>9,} states: {each / first:.1f} times the time an arc, peak {peak:.2f} GB"
        )


if __name__ == "__main__":
    main()
