"""Published systems, written from their descriptions."""


def cluster(n):
    """The workstation cluster of Haverkort, Hermanns and Katoen, as a rule.

    A state is (working in each of the five parts, the part being mended or None).
    """
    sizes = (n, n, 1, 1, 1)
    failing, mending = (1 / 500, 1 / 500, 1 / 4000, 1 / 4000, 1 / 5000), (2, 2, 0.25, 0.25, 0.125)

    def moves(state):
        working, busy = state
        for part, count in enumerate(working):
            before, after = working[:part], working[part + 1 :]
            yield ((*before, count - 1, *after), busy), count * failing[part]
            if busy is None and count < sizes[part]:
                yield (working, part), 10.0
            if busy == part:
                yield ((*before, count + 1, *after), None), mending[part]

    def level(k):
        def holds(state):
            left, right, left_switch, right_switch, backbone = state[0]
            joined = left + right >= k and left_switch and right_switch and backbone
            return bool((left >= k and left_switch) or (right >= k and right_switch) or joined)

        return holds

    return (sizes, None), moves, level
