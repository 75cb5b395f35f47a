"""Compression, pipes, limits, and faults while writing."""

import bz2
import gzip
import lzma
import os
import resource
import signal
import subprocess
import zlib
from pathlib import Path

import pytest
from helpers import COMMAND, DATA, POWER, execute, need, read, refusal, run, write


class zstd:
    @staticmethod
    def compress(data, option="-c"):
        need("zstd")
        return execute("zstd", option, input=data, text=False).stdout

    @staticmethod
    def decompress(data):
        return zstd.compress(data, "-dc")


CODECS = {"gz": gzip, "bz2": bz2, "xz": lzma, "zst": zstd}


def large_model(columns=30_000):
    entries = "".join(f" x{j} r {1 + j / 7}\n" for j in range(columns))
    return f"NAME large\nROWS\n N c\n L r\nCOLUMNS\n{entries}ENDATA\n".encode()


def limited(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


@pytest.mark.parametrize("extension", CODECS)
def test_compression_in_and_out(extension):
    codec, text = CODECS[extension], large_model()
    run("scale", write("plain", text), "-o", "expected.mps")
    joined = codec.compress(text[:1001]) + codec.compress(text[1001:])
    run("scale", write("packed", joined), "-o", f"o.mps.{extension.upper()}")
    assert (
        codec.decompress(Path(f"o.mps.{extension.upper()}").read_bytes())
        == Path("expected.mps").read_bytes()
    )


@pytest.mark.parametrize("extension", CODECS)
def test_damaged_streams_are_errors(extension):
    packed = CODECS[extension].compress(large_model())
    for length in (10, len(packed) // 2, len(packed) - 1):
        assert "data is cut off" in refusal(write("m", packed[:length]))
    for place in (len(packed) // 2, len(packed) - 3):
        spoilt = packed[:place] + bytes([packed[place] ^ 0x55]) + packed[place + 1 :]
        assert "data is " in refusal(write("m", spoilt))


def test_pipes_carry_a_model_that_must_be_read_twice():
    packed = gzip.compress((DATA / "everything.mps").read_bytes())
    done = run(
        "scale", "-", "-o", "-", "--factors", "f", "--output-format", "lp", input=packed, text=False
    )
    assert b"<stdin>: 4 rows" in done.stderr
    assert read(write("o", done.stdout))[0]["maximize"]


def test_missing_empty_and_unreadable_files():
    assert "nothing: cannot open: No such file" in refusal("nothing")
    assert "lpscale: m: the file is empty" in refusal(write("m", "\n"))
    assert "Is a directory" in refusal(".")
    assert "/dev/zero:1: a NUL byte" in refusal("/dev/zero")
    assert "ZIP archive" in refusal(write("m", b"PK\3\4....."))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            b"%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1\n",
            "the limit is",
        ),
        (
            b"%%MatrixMarket matrix coordinate real general\n1000000000 9 9000000000\n1 1 1\n",
            "ends after 1 of",
        ),
        (b"%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "ends after 1 of"),
        (b"ROWS\n N " + b"n" * (2**20 + 1) + b"\n", "m:2: this name has 1048577 bytes"),
        (gzip.compress(b"x" * 2**20) * 300, "m:1: this line is longer than the limit"),
    ],
    ids=range(5),
)
def test_limits_hold_in_little_memory(content, message):
    done = run("info", write("m", content), status=1, preexec_fn=limited(resource.RLIMIT_AS, 2**29))
    assert message in done.stderr


@pytest.fixture
def existing():
    """Outputs from before, which a failure must leave as the only ones."""
    write("m.mps", large_model())
    before = {write(name, "precious"): "precious" for name in ("o.mps", "o.mps.factors")}
    yield
    assert {path: path.read_text() for path in Path().iterdir() if path.name != "m.mps"} == before


def test_a_full_disk_keeps_what_was_there(existing):
    done = run(
        "scale",
        "m.mps",
        "-o",
        "o.mps",
        status=1,
        preexec_fn=limited(resource.RLIMIT_FSIZE, 200_000),
    )
    assert "cannot write: File too large" in done.stderr
    assert (
        "No space left"
        in run("scale", "m.mps", "-o", "o.mps", "--factors", "/dev/full", status=1).stderr
    )


def test_an_unwritable_place_keeps_what_was_there(existing):
    assert (
        "no/f: cannot write"
        in run("scale", "m.mps", "-o", "o.mps", "--factors", "no/f", status=1).stderr
    )
    assert (
        "/proc/o.mps: cannot write" in run("scale", "m.mps", "-o", "/proc/o.mps", status=1).stderr
    )
    assert (
        "a file each"
        in run("scale", "m.mps", "-o", "o.mps", "--factors", "./o.mps", status=1).stderr
    )
    assert "replace the model" in run("scale", "m.mps", "--factors", "m.mps", status=2).stderr


def test_a_closed_pipe_keeps_what_was_there(existing):
    reader, writer = os.pipe()
    os.close(reader)
    done = run("scale", "m.mps", "-o", "-", "--factors", "o.mps.factors", status=1, stdout=writer)
    os.close(writer)
    assert "<stdout>: cannot write: Broken pipe" in done.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_keeps_what_was_there(existing, stop):
    words = [COMMAND, "scale", "m.mps", "-o", "o.mps", "--factors", "-"]
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.read(1)  # it has written the model, and now waits on the full pipe
        process.send_signal(stop)
        assert process.wait(60) == -stop


def test_writing_over_the_input_keeps_its_mode_and_links():
    write("m.lp", POWER.read_bytes()).chmod(0o600)
    Path("link.lp").symlink_to("m.lp")
    run("scale", POWER, "-o", "expected.lp")
    run("scale", "link.lp", "-o", "link.lp")
    assert Path("link.lp").is_symlink()
    assert Path("m.lp").stat().st_mode & 0o777 == 0o600
    assert Path("m.lp").read_text() == Path("expected.lp").read_text()


def test_an_xz_dictionary_past_the_limit_is_named():
    packed = bytearray(lzma.compress(POWER.read_bytes()))
    packed[16] = 38  # the block's header now asks for 2 GiB
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    assert "limit of 256 MiB" in run("info", write("m.lp.xz", bytes(packed)), status=1).stderr
