"""Damaging the bytes of a file at random."""

_PIECES = (
    *(
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\r",
        b"\n\n",
        b'"',
        b"'",
        b".",
        b"-",
        b"#",
        b":",
        b"\x00",
        b"\xff",
        b"0",
    ),
    *(
        b"nan",
        b"inf",
        b"1e308",
        b"1e-320",
        b"1e999999999999",
        b"9" * 30,
        b"99999999999",
        b"True",
        b"time",
        b"label",
    ),
)


def mutated(content, rng):
    """`content` with up to six changes. `rng` is a `random.Random`."""
    for _ in range(rng.randint(1, 6)):
        at = rng.randint(0, rng.choice([len(content), min(len(content), 120)]))
        span, piece = rng.choice([0, 1, 1, 3, 40, 400]), rng.choice(_PIECES)
        content = rng.choice(
            [
                content[:at] + piece + content[at + span :],
                content[:at] + piece + content[at:],
                content[:at] + content[at + span :],
                content[: at + span] + content[at:],
                content[:at] + rng.randbytes(min(span, 8)) + content[at + span :],
                content[:at] if rng.random() < 0.3 else content,
                content.replace(content[at : at + 1] or b"?", piece) if rng.random() < 0.3 else content,
            ]
        )
    return content
