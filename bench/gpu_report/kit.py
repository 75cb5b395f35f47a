"""A copy of the project for a machine that has no network and no -dev packages."""

import bz2
import gzip
import lzma
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CARRIED = ROOT / "carried"  # only a kit has this: include/, lib/, python/ and models/

# Each library's soname, Debian's package of it, and the headers that we use.
LIBRARIES = [
    ("libcmocka.so.0", "libcmocka-dev", "cmocka.h"),
    ("libOpenCL.so.1", "ocl-icd-opencl-dev", "CL/cl.h"),
]
PYTEST = ["pytest", "exceptiongroup", "tomli"]  # it needs the other two on Python 3.10
DECOMPRESSORS = {".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress}


class Refusal(Exception):
    """The report cannot start, for a reason that the user can mend."""


def _ask_compiler(*words: str) -> str:
    if not shutil.which("cc"):
        raise Refusal("packing needs the C compiler cc, which says where libraries are")
    return subprocess.run(["cc", *words], input="", capture_output=True, text=True).stdout


def _copy_library(soname: str, package: str, header: str, carried: Path) -> None:
    # The compiler gives back the bare name of a library that it does not find.
    library = Path(_ask_compiler(f"-print-file-name={soname}").strip())
    included = _ask_compiler("-M", "-MG", "-include", header, "-x", "c", "-").split()
    found = [Path(word) for word in included if word.endswith(f"/{header}")]
    if not library.is_absolute() or not found:
        raise Refusal(f"packing needs {soname} and {header}, which Debian has in {package}")

    # Copies and not links, which some ways of travel lose.
    (carried / "lib").mkdir(exist_ok=True)
    shutil.copy(library, carried / "lib" / soname)
    shutil.copy(library, carried / "lib" / Path(soname).stem)
    target = carried / "include" / header
    target.parent.mkdir(parents=True, exist_ok=True)
    pattern = "cl*.h" if target.parent.name == "CL" else header
    for path in found[0].parent.glob(pattern):
        shutil.copy(path, target.parent)


def _copy_pytest(carried: Path) -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile"]
    place = ["--target", str(carried / "python"), "--python-version=3.10", "--only-binary=:all:"]
    done = subprocess.run([*pip, *place, *PYTEST], capture_output=True, text=True)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        print(f"The kit lacks pytest, so the Python tests need the node's own: {reason}")


def _copy_sources(kit: Path, beside: set[Path]) -> None:
    """As they are now, committed or not."""
    unwanted = shutil.ignore_patterns(".*", "__pycache__")

    def ignore(folder: str, names: list[str]) -> set[str]:
        ignored = unwanted(folder, names)
        if Path(folder) == ROOT:
            ignored |= shutil.ignore_patterns("build*", "dist", CARRIED.name)(folder, names)
        for name in names:
            path = Path(folder, name)
            if path in beside or (path / CARRIED.name / "lib").is_dir():  # this kit, or another
                ignored.add(name)
        return ignored

    shutil.copytree(ROOT, kit, ignore=ignore, dirs_exist_ok=True)


def pack(kit: Path, models: list[Path]) -> None:
    """Replaces an earlier kit in that folder, but nothing else."""
    is_kit = (kit / CARRIED.name / "lib").is_dir() and kit != ROOT
    if kit.exists() and not is_kit and (kit.is_file() or any(kit.iterdir())):
        raise Refusal(f"{kit} is there already, and is no kit; name a new folder")

    # The earlier kit stays until the new one is whole, since it may hold the models.
    kit.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=kit.parent) as scratch:
        new = Path(scratch, "kit")
        carried = new / CARRIED.name
        (carried / "models").mkdir(parents=True)
        for library in LIBRARIES:
            _copy_library(*library, carried)
        for model in models:
            shutil.copyfile(model, carried / "models" / model.name)
        _copy_pytest(carried)
        _copy_sources(new, beside={kit, Path(scratch)})
        if kit.exists():
            shutil.rmtree(kit)
        new.rename(kit)

    size = sum(path.stat().st_size for path in kit.rglob("*") if path.is_file())
    print(f"{kit} holds {size / 2**20:.0f} MiB. Copy it to the node, and run there:")
    print(f"    {kit.name}/scripts/gpu-report")


def unpacked(model: Path, folder: Path) -> Path:
    """The model as a plain file, since lpscale on a bare node is built without compression."""
    if model.suffix.lower() not in DECOMPRESSORS:
        return model
    plain = folder / model.stem
    try:
        plain.write_bytes(DECOMPRESSORS[model.suffix.lower()](model.read_bytes()))
    except Exception as error:  # each decompressor has its own
        raise Refusal(f"{model}: cannot decompress it: {error}") from None
    return plain
