"""Write LLVM's intermediate language: loops, and arithmetic on one value or on a few places'."""

import contextlib
import math
import struct
import sys
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

LANES = 8  # places at a time
VECTOR = f"<{LANES} x double>"
ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
COMPARISONS = {"lt": "olt", "le": "ole", "gt": "ogt", "ge": "oge", "eq": "oeq", "neq": "une"}
INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "fma": "fmuladd"}

LOWEST, HIGHEST = -746.0, 710.0  # `exp` is 0 below the one, and infinite above the other
BIAS = 1023  # what a float adds to its power of two, which it keeps above 52 bits of digits
LN2_HIGH = 726817 / 2**20  # so short that its whole multiples are exact
LN2_LOW = 4.7493250390316726e-07  # the rest of ln 2
NEAR = 1e-4  # its fourth power is below the last place
LIKELY = '!0 = !{!"branch_weights", i32 10000, i32 1}'
WHOLE = 1.5 * 2**52  # adding it leaves a number's nearest integer in the lowest bits


def _shortened(taylor: list[float], terms: int, low: float, high: float) -> list[float]:
    """A series of fewer terms that is as exact between `low` and `high`, by Chebyshev's economy."""
    series = np.array(taylor)
    for degree in range(len(taylor) - 1, terms - 1, -1):
        ripple = Chebyshev.basis(degree, [low, high]).convert(kind=Polynomial).coef
        series = (series - series[degree] / ripple[degree] * ripple)[:degree]
    return list(map(float, series))


EXP_SERIES = _shortened([1 / math.factorial(n) for n in range(2, 17)], 10, -0.347, 0.347)
LOG_SERIES = _shortened([1 / n for n in range(3, 29, 2)], 7, 0, 0.0295)

type Operand = str | float


def bits(x: float) -> int:
    return int(struct.unpack("<q", struct.pack("<d", x))[0])


class Code:
    """Lines of code. Each method adds some, and returns the name of their result.

    LLVM may not reorder the arithmetic, so two runs of equal values stay exactly equal.
    """

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.declared: set[str] = set()
        self.wide = False  # whether operands hold several places

    def __call__(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def of(self, element: str) -> str:
        return f"<{LANES} x {element}>" if self.wide else element

    def text(self, x: Operand) -> str:
        if isinstance(x, str):
            return x
        literal = f"0x{bits(x) % 2**64:016X}"
        return f"splat (double {literal})" if self.wide else literal

    def typed(self, x: Operand) -> str:
        return f"{self.of('double')} {self.text(x)}"

    @contextlib.contextmanager
    def when(self, condition: str) -> Iterator[None]:
        label = f"when{len(self.lines)}"
        self.lines += [f"br i1 {condition}, label %{label}, label %{label}.end", f"{label}:"]
        yield
        self.lines += [f"br label %{label}.end", f"{label}.end:"]

    @contextlib.contextmanager
    def count(self, stop: int | str, start: int = 0) -> Iterator[str]:
        name = f"loop{len(self.lines)}"
        self.lines += [f"br label %{name}.in", f"{name}.in:", f"br label %{name}", f"{name}:"]
        index = self(f"phi i64 [{start}, %{name}.in], [%{name}.next, %{name}.again]")
        more = self(f"icmp slt i64 {index}, {stop}")
        self.lines += [f"br i1 {more}, label %{name}.do, label %{name}.end", f"{name}.do:"]
        yield index
        self.lines += [f"br label %{name}.again", f"{name}.again:"]
        self.lines += [f"%{name}.next = add i64 {index}, 1", f"br label %{name}", f"{name}.end:"]

    def at(self, pointer: str, index: int | str, step: int | str) -> str:
        """`index` steps of `step` bytes on."""
        offset = self(f"mul i64 {index}, {step}")
        return self(f"getelementptr i8, ptr {pointer}, i64 {offset}")

    def load(self, pointer: str, kind: str | None = None) -> str:
        return self(f"load {kind or self.of('double')}, ptr {pointer}, align 8")

    def store(self, x: Operand, pointer: str) -> None:
        self.lines.append(f"store {self.typed(x)}, ptr {pointer}, align 8")

    def prefetch(self, pointer: str) -> None:
        """Start to bring this memory into the cache. The address need not be a valid one."""
        self.declared.add("declare void @llvm.prefetch(ptr, i32, i32, i32)")
        self.lines.append(f"call void @llvm.prefetch(ptr {pointer}, i32 0, i32 2, i32 1)")

    def spread(self, x: str, element: str = "double") -> str:
        kind = f"<{LANES} x {element}>"
        one = self(f"insertelement {kind} poison, {element} {x}, i32 0")
        return self(f"shufflevector {kind} {one}, {kind} poison, <{LANES} x i32> zeroinitializer")

    def test(self, op: str, a: Operand, b: Operand) -> str:
        return self(f"fcmp {COMPARISONS[op]} {self.typed(a)}, {self.text(b)}")

    def choose(self, condition: str, a: Operand, b: Operand) -> str:
        return self(f"select {self.of('i1')} {condition}, {self.typed(a)}, {self.typed(b)}")

    def _call(self, name: str, args: Sequence[Operand]) -> str:
        kind = self.of("double")
        self.declared.add(f"declare {kind} @{name}({', '.join([kind] * len(args))})")
        return self(f"call {kind} @{name}({', '.join(map(self.typed, args))})")

    def _from_library(self, name: str, args: Sequence[Operand]) -> str:
        if not self.wide:
            return self._call(name, args)
        whole, result = [self.typed(x) for x in args], "poison"
        self.wide = False
        for lane in range(LANES):
            one = self._call(name, [self(f"extractelement {x}, i32 {lane}") for x in whole])
            result = self(f"insertelement {VECTOR} {result}, double {one}, i32 {lane}")
        self.wide = True
        return result

    def _extreme(self, op: str, a: Operand, b: Operand) -> str:
        """The larger or the smaller. As in NumPy, it is NaN if either is."""
        a, b = (a, b) if isinstance(b, str) else (b, a)
        found = self.choose(self.test("gt" if op == "max" else "lt", a, b), a, b)
        return self.choose(self.test("neq", a, a), a, found) if isinstance(a, str) else found

    def _integers(self, op: str, a: str, b: int | str) -> str:
        other = f"splat (i64 {b})" if self.wide and isinstance(b, int) else b
        return self(f"{op} {self.of('i64')} {a}, {other}")

    def _as_bits(self, x: Operand) -> str:
        return self(f"bitcast {self.typed(x)} to {self.of('i64')}")

    def _from_bits(self, x: str) -> str:
        return self(f"bitcast {self.of('i64')} {x} to {self.of('double')}")

    def _series(self, x: str, square: str, coefficients: Sequence[float]) -> Operand:
        """Two terms at a time, so that the processor can work on several at once."""
        pairs = (coefficients[k : k + 2] for k in range(0, len(coefficients), 2))
        *lower, total = (self.do("fma", c[1], x, c[0]) if c[1:] else c[0] for c in pairs)
        for term in reversed(lower):
            total = self.do("fma", total, square, term)
        return total

    def _exp(self, x: Operand) -> str:
        """As 2^k exp(r), with r small enough for a short series."""
        do, x = self.do, self.do("min", HIGHEST, self.do("max", LOWEST, x))
        shifted = do("fma", x, 1 / math.log(2), WHOLE + 2 * BIAS)
        k = do("sub", shifted, WHOLE + 2 * BIAS)
        r = do("fma", k, -LN2_LOW, do("fma", k, -LN2_HIGH, x))
        square = do("mul", r, r)
        growth = do("fma", self._series(r, square, EXP_SERIES), square, r)
        # 2^k in two halves, since near the ends of the range it is itself no float.
        power = self._as_bits(shifted)
        half = self._integers("lshr", power, 1)
        rest = self._integers("sub", power, half)
        first, second = (self._from_bits(self._integers("shl", n, 52)) for n in (half, rest))
        return do("mul", do("fma", growth, first, first), second)

    def _log(self, x: Operand) -> str:
        """As k ln 2 + 2 artanh s, with x = 2^k (1 + s)/(1 − s) and s near 0."""
        # The very smallest floats hold no power of two in their bits, so scale those up first.
        do, tiny = self.do, self.test("lt", x, sys.float_info.min)
        raw = self._as_bits(do("mul", x, self.choose(tiny, 2.0**54, 1.0)))
        k = self._integers("ashr", self._integers("sub", raw, bits(0.5**0.5)), 52)
        near_one = self._from_bits(self._integers("sub", raw, self._integers("shl", k, 52)))
        s = do("div", do("sub", near_one, 1.0), do("add", near_one, 1.0))
        twice, square = do("add", s, s), do("mul", s, s)
        k = do(
            "sub",
            self._from_bits(self._integers("add", k, bits(WHOLE))),
            self.choose(tiny, WHOLE + 54, WHOLE),
        )
        series = self._series(square, do("mul", square, square), LOG_SERIES)
        found = do("fma", k, math.log(2), do("fma", do("mul", twice, square), series, twice))
        found = self.choose(self.test("lt", x, math.inf), found, x)
        below = self.choose(self.test("eq", x, 0.0), -math.inf, math.nan)
        return self.choose(self.test("le", x, 0.0), below, found)

    def _near(self, op: str, x: Operand, step: Operand, known: Operand) -> str:
        """`op` of `x`, from the `known` result at a point that is `step` away.

        The step is a difference for `exp`, and a share for `log`. If it is not small in every lane,
        the result is computed in full.
        """
        do, name = self.do, f"near{len(self.lines)}"
        second, third = (1 / 2, 1 / 6) if op == "exp" else (-1 / 2, 1 / 3)
        series = do("fma", do("fma", step, third, second), step, 1.0)
        quick = do("fma", series, do("mul", known, step) if op == "exp" else step, known)
        close = self(f"bitcast <{LANES} x i1> {self.test('lt', do('abs', step), NEAR)} to i{LANES}")
        self.lines += [f"br label %{name}", f"{name}:"]
        every = self(f"icmp eq i{LANES} {close}, -1")
        self.lines += [
            f"br i1 {every}, label %{name}.end, label %{name}.far, !prof !0",
            f"{name}.far:",
        ]
        full = do(op, x)
        self.lines += [f"br label %{name}.end", f"{name}.end:"]
        return self(f"phi {VECTOR} [{quick}, %{name}], [{full}, %{name}.far]")

    def do(self, op: str, *args: Operand) -> str:
        if op in ARITHMETIC:
            return self(f"{ARITHMETIC[op]} {self.typed(args[0])}, {self.text(args[1])}")
        if op in COMPARISONS:
            return self.choose(self.test(op, *args), 1.0, 0.0)
        if op in INTRINSICS:
            kind = f"v{LANES}f64" if self.wide else "f64"
            return self._call(f"llvm.{INTRINSICS[op]}.{kind}", args)
        match op:
            case "neg":
                return self(f"fneg {self.typed(args[0])}")
            case "select":
                return self.choose(self.test("neq", args[0], 0.0), *args[1:])
            case "and" | "or":
                a, b = (self.test("neq", x, 0.0) for x in args)
                return self.choose(self(f"{op} {self.of('i1')} {a}, {b}"), 1.0, 0.0)
            case "max" | "min":
                return self._extreme(op, *args)
            case "exp":
                return self._exp(*args)
            case "near_exp" | "near_log":
                return self._near(op.removeprefix("near_"), *args)
            case "log":
                return self._log(*args)
        return self._from_library(op, args)
