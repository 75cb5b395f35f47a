"""What a scaling reports."""

from dataclasses import dataclass

from . import _native


@dataclass(frozen=True)
class Magnitudes:
    """Statistics of |x| over nonzeros x. The mean and the variance are those of log10 |x|."""

    count: int
    min: float
    max: float
    log_mean: float
    log_variance: float


@dataclass(frozen=True)
class Report:
    """`before` and `after` are None unless they were measured."""

    passes: int
    converged: bool
    left_alone: bool
    ignored_entries: int
    before: Magnitudes | None
    after: Magnitudes | None


def magnitudes_from(m: _native.Magnitudes) -> Magnitudes:
    return Magnitudes(m.count, m.min, m.max, m.log_mean, m.log_variance)


def report_from(report: _native.Report, has_magnitudes: bool) -> Report:
    # Keywords are slower, which a tiny call would feel.
    return Report(
        report.passes,
        bool(report.converged),
        bool(report.left_alone),
        report.ignored_entries,
        magnitudes_from(report.before) if has_magnitudes else None,
        magnitudes_from(report.after) if has_magnitudes else None,
    )
