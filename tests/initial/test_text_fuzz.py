"""The text reader gives the field that was written, or says why not: for any dialect, and after any damage."""

import warnings

import numpy as np
import pytest

import lrix
from lrix.initial import from_file

PAIRS = ["({},{})", "({}+{}j)", "{}{sign}{size}i", "{} {sign} {size}im", "( {}, {} )"]
HEADERS = {1: ["u", "psi", "A"], 2: ["re im", "Re(u) Im(u)", "real imag", "u_r u_i"]}


def written(rng):
    """A random field as lines in a random dialect, with its values and its box."""

    def pick(options):
        return options[rng.integers(len(options))]

    n, box = int(rng.integers(8, 40)), pick([(0, 5), (-16, 16), (-np.pi, np.pi), (0, 2 * np.pi)])
    order = pick([np.arange(n), np.arange(n)[::-1], np.fft.ifftshift(np.arange(n))])
    form, separator = pick(["{!r}", "{:.9e}", "{:.10G}", "{:.8f}"]), pick([",", ", ", ";", "\t", " ", "   ", " | "])
    kind, with_x, header = pick(["real", "parts", "pairs"]), rng.random() < 0.7, rng.random() < 0.6
    comma = separator in ";\t" and kind != "pairs" and rng.random() < 0.5 and (with_x or kind == "parts")

    def text(value):
        return form.format(float(value)).replace(".", "," if comma else ".")

    u = np.array([complex(*(float(text(part).replace(",", ".")) for part in z)) for z in rng.normal(size=(n, 2))])
    u, pair = u.real if kind == "real" else u, pick(PAIRS)
    columns = [[text(z.real) for z in u]] + [[text(z.imag) for z in u]] * (kind == "parts")
    if kind == "pairs":
        columns = [
            [pair.format(text(z.real), text(z.imag), sign="+-"[int(z.imag < 0)], size=text(abs(z.imag))) for z in u]
        ]
    names = pick(HEADERS[len(columns)]).split()
    if with_x:
        columns = [[column[j] for j in order] for column in ([*map(text, lrix.Grid(n, box).nodes[0])], *columns)]
        names = [pick(["x", "t", "X"]), *names]
    if header:
        shuffled = rng.permutation(len(names))
        names, columns = [names[i] for i in shuffled], [columns[i] for i in shuffled]
        if rng.random() < 0.3:
            names, columns = ["index", *names], [[*map(str, range(n))], *columns]
        if rng.random() < 0.3:
            names, columns = [*names, "notes"], [*columns, [pick(["ok", '"see, above"', "n/a"]) for _ in u]]
    lines = [separator.join(cells) for cells in zip(*columns, strict=True)]
    lines = (
        pick([[], ["# made on 3 May 2024", ""], ["% N = 64"]])
        + [pick(["", "# "]) + separator.join(names)] * header
        + lines
    )
    return lines, u, box if with_x else None


def read(path, lines, rng):
    ending, encoding = rng.choice(["\n", "\r\n", "\n\n"]), rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    path.write_bytes(str(ending).join(lines).encode(encoding))
    return from_file(path)


@pytest.mark.parametrize("seed", range(3))
def test_every_dialect_is_read(tmp_path, seed, count=60):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        lines, u, box = written(rng)
        found = read(tmp_path / "u.txt", lines, rng)
        np.testing.assert_array_equal(found, u, err_msg="\n".join(lines))
        assert (tuple(found.x.attrs["box"]) if found.coords else None) == box, "\n".join(lines)


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_line_is_refused_or_changes_only_its_own_value(tmp_path, seed, count=60):
    rng, refused = np.random.default_rng(seed), 0
    for _ in range(count):
        lines, u, _ = written(rng)
        row = len(lines) - 1 - rng.choice([0, len(u) - 1, rng.integers(len(u))])
        at = rng.integers(1, len(lines[row]))
        lines[row] = (
            lines[row][:at] + rng.choice([*'x,;. -()"\t', "", "NaN", "--"]) + lines[row][at + rng.integers(2) :]
        )
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                found = read(tmp_path / "u.txt", lines, rng).values
            except lrix.LrixError as error:
                refused += 1
                assert "Cannot read" not in str(error), "\n".join(lines)  # an accident, and no diagnosis
                continue
        assert doubts or (found.shape == u.shape and (found != u).sum() <= 1), "\n".join(lines)
    assert refused > count / 3
