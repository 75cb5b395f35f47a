"""Runs pytest, and tells of skipped tests as our test programs in C do."""

import sys

import pytest

EXIT_SKIPPED = 77


class Tally:
    def __init__(self) -> None:
        self.passed = 0
        self.reasons: list[str] = []

    def pytest_collectreport(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        if report.skipped and isinstance(report.longrepr, tuple):
            self.reasons.append(report.longrepr[2].removeprefix("Skipped: "))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.pytest_collectreport(report)
        if report.passed and report.when == "call":
            self.passed += 1


def main() -> int:
    tally = Tally()
    status = pytest.main(sys.argv[1:], plugins=[tally])
    for reason in tally.reasons:
        print(f"skipped: {reason}")
    has_failed = status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
    if has_failed:
        return 1
    return 0 if tally.passed else EXIT_SKIPPED


if __name__ == "__main__":
    sys.exit(main())
