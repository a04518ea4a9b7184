"""docs/families.md, transcribed literally, with no code of the package.

Each family lists every strip of a class, and says what a strip counts and which strips it leads to.
Arithmetic is exact, except for tangents and square roots.
"""

import math
from fractions import Fraction
from itertools import product

import exact
from exact import HALF


class Bands:
    def __init__(self, J, j, axis=0, S=2):
        self.axis, self.S = axis, S
        self.w, self.t, self.d1, d2 = exact.sizes(j, J)
        self.step = 4 * d2
        self.slopes = range(-math.floor(S / self.step), math.floor(S / self.step) + 1)

    def strips(self):
        return product(range(int(1 / self.w)), range(int(1 / self.d1)), self.slopes)

    def midline(self, strip, x):
        k, l1, l2 = strip[:3]
        return l1 * self.d1 + l2 * self.step * (x - (k + HALF) * self.w)

    def holds(self, strip, point):
        x, y = point[self.axis], point[1 - self.axis]
        return x // self.w == strip[0] and -self.t / 2 <= y - self.midline(strip, x) < self.t / 2

    def count(self, strip, points):
        return sum(self.holds(strip, point) for point in points)

    def meets(self, a, b, steps=2):
        x = b[0] * self.w
        return b[0] == a[0] + 1 and abs(self.midline(a, x) - self.midline(b, x)) <= steps * self.d1

    def leads(self, a, b):
        return self.meets(a, b) and abs(a[2] - b[2]) <= 8


class Rough(Bands):
    def __init__(self, J, j):
        super().__init__(J, j, S=0)

    def leads(self, a, b):
        return self.meets(a, b, steps=4)


class Parabolic(Bands):
    def strips(self):
        every = ((*strip, l3) for strip in super().strips() for l3 in self.slopes)
        return [s for s in every if all(abs(self.slope(s, s[0] + end)) <= self.S for end in (0, 1))]

    def midline(self, strip, x):
        offset = x / self.w - strip[0] - HALF
        return super().midline(strip, x) + strip[3] * self.d1 * (8 * offset**2 - 1)

    def slope(self, strip, border):
        """A central difference is exact for a parabola."""
        x = border * self.w
        return (self.midline(strip, x + 1) - self.midline(strip, x - 1)) / 2

    def leads(self, a, b):
        if not self.meets(a, b):
            return False
        turn = self.slope(a, b[0]) - self.slope(b, b[0])
        return abs(turn) <= 4 * self.step and abs(a[3] - b[3]) <= 4


class Oriented(Bands):
    def holds(self, strip, point):
        """The window is the unit square."""
        slope = math.tan(point[2]) ** (-1 if self.axis else 1)
        tolerance = 2 * self.t / self.w
        return (
            super().holds(strip, point) and -tolerance <= slope - strip[2] * self.step < tolerance
        )

    def leads(self, a, b):
        return self.meets(a, b) and abs(a[2] - b[2]) <= 4


class Planar:
    """Legs 0 to 3 go east, north, west and south."""

    def __init__(self, J, j):
        self.over = [Bands(J, j, axis) for axis in (0, 1)]

    def strips(self):
        return [(leg, *strip) for leg in range(4) for strip in self.over[0].strips()]

    def count(self, strip, points):
        return self.over[strip[0] % 2].count(strip[1:], points)

    def leads(self, a, b):
        bands, (leg, *a), (next_leg, *b) = self.over[0], a, b
        if next_leg == leg:
            return bands.leads(a, b) if leg < 2 else bands.leads(b, a)
        if next_leg != leg + 1:
            return False
        # The midline's end, and the side at which b starts, in the coordinates of a.
        along = (a[0] + (leg < 2)) * bands.w
        across, slope = bands.midline(a, along), a[2] * bands.step
        start, rising = (b[0] + (next_leg >= 2)) * bands.w, 1 if next_leg < 2 else -1
        if not (
            slope * (1 if leg < 2 else -1) * rising > 0 and 0 <= (start - across) * rising < bands.w
        ):
            return False
        height = math.floor((along + (start - across) / slope) / bands.d1 + HALF)
        turned = math.floor(1 / slope / bands.step + HALF)
        return abs(bands.midline(b, start) / bands.d1 - height) <= 2 and abs(b[2] - turned) <= 8


class Space:
    def __init__(self, J, j, axis, d=3, S=2):
        self.S = Fraction(S)
        self.axis, self.others = axis, [other for other in range(d) if other != axis]
        self.w = Fraction(1, 2**j)
        self.d1 = Fraction(1, round(2 / float(Fraction(2, 2**J) / self.w) ** (1 / (d - 1))))

    def strips(self):
        steepest, sides = math.floor(self.S * self.w / self.d1), len(self.others)
        heights, slopes = range(int(1 / self.d1) + 1), range(-steepest, steepest + 1)
        return product(range(int(1 / self.w)), *[heights] * sides, *[slopes] * sides)

    def midline(self, strip, x):
        l1, l2 = strip[1 : 1 + len(self.others)], strip[1 + len(self.others) :]
        return [
            (h + s * (x / self.w - strip[0] - HALF)) * self.d1 for h, s in zip(l1, l2, strict=True)
        ]

    def count(self, strip, points):
        return sum(
            all(
                -self.d1 <= point[other] - middle < self.d1
                for other, middle in zip(
                    self.others, self.midline(strip, point[self.axis]), strict=True
                )
            )
            for point in points
            if point[self.axis] // self.w == strip[0]
        )

    def leads(self, a, b):
        x, sides = b[0] * self.w, len(self.others)
        return (
            b[0] == a[0] + 1
            and all(
                abs(p - q) <= self.d1
                for p, q in zip(self.midline(a, x), self.midline(b, x), strict=True)
            )
            and all(abs(p - q) <= 4 for p, q in zip(a[-sides:], b[-sides:], strict=True))
        )


def digital_line(long, rise):
    if long == 1:
        return [0]
    half = digital_line(long // 2, math.trunc(rise / 2))
    return half + [height + rise - math.trunc(rise / 2) for height in half]


class Image:
    def __init__(self, long, thick, axis, shape):
        self.long, self.thick, self.axis = long, thick, axis
        self.along, self.across = shape[1 - axis], shape[axis]

    def strips(self):
        columns, heights = math.ceil(self.along / self.long), self.across - self.thick + 1
        return product(range(columns), range(heights), range(1 - self.long, self.long))

    def count(self, strip, pixels):
        """`pixels` maps (x, y) to a standardised value, in 1024ths."""
        k, l1, l2 = strip
        places = [
            (k * self.long + step, l1 + height + row)
            for step, height in enumerate(digital_line(self.long, l2))
            for row in range(self.thick)
        ]
        total = sum(pixels.get(place[::-1] if self.axis else place, 0) for place in places)
        return math.floor(10 * total / (1024 * math.sqrt(len(places))))

    def leads(self, a, b):
        bend = min(self.long // 2, 8 * self.thick)
        return b[0] == a[0] + 1 and abs(b[1] - a[1] - a[2]) <= 2 and abs(b[2] - a[2]) <= bend
