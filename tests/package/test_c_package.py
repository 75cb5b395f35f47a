"""Each way of getting the C library, outside the checkout, ending with the main job."""

import shlex
import shutil
from pathlib import Path

import pytest
from helpers import BUILD, POWER, ROOT, execute, need, write

SMALLEST = "0.707 1.414\n1.414 0.707\n"
GPU_PLUGINS = [
    api for api in ("cuda", "opencl") if (BUILD / f"lib/lpscale/lpscale-{api}.so").exists()
]
QUICK_BUILD = "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS_DEBUG=-O0", "-DLPSCALE_AVX=OFF"


def main_job(command):
    assert "Wrote o.mps" in execute(command, "scale", POWER, "-o", "o.mps").stdout


def build(source, *options, target="all"):
    said = execute("cmake", "-S", source, "-B", "b", *options).stdout
    execute("cmake", "--build", "b", "-j", "2", "--target", target)
    return said


def test_a_moved_prefix(prefix):
    main_job(prefix / "bin/lpscale")
    assert str(prefix) in execute("ldd", prefix / "bin/lpscale").stdout
    names = {path.name for path in prefix.rglob("*")}
    assert {"liblpscale.so.1", "lpscale-cpu.so", "backend.h", "lpscale.1", "completions"} <= names
    assert "libcuda.so.1" not in names
    need("man")
    page = execute("man", "--warnings", "-l", prefix / "share/man/man1/lpscale.1")
    assert ("unscale" in page.stdout, "warning" in page.stderr) == (True, False)


def test_the_examples_by_find_package(prefix):
    build(prefix / "share/doc/lpscale/examples", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert execute("b/smallest").stdout == SMALLEST
    assert "b = [2 2], c = [3 4 2]" in execute("b/standard_form").stdout
    for method in ("mpsx,pow2", "auto"):  # the example plugin has only the table of release 1.0
        for backend in ("plain", "cpu"):
            words = "scale", POWER, "-b", backend, "-m", method, "-o", f"{backend}.mps"
            execute(
                prefix / "bin/lpscale", *words, env={"LPSCALE_PLUGIN_PATH": Path("b").resolve()}
            )
        assert Path("plain.mps").read_text() == Path("cpu.mps").read_text()
    emulator = {"LD_LIBRARY_PATH": BUILD / "tests/cuda-emulator"}
    for api in GPU_PLUGINS:
        assert execute(f"b/on_{api}", env=emulator).stdout == SMALLEST
    if (BUILD / "lib/liblpscale-mpi.so").exists():
        assert (
            execute("mpiexec", "-n", 2, "b/over_mpi").stdout == "max/min was 1.25e+10, and is 1\n"
        )
    need("gfortran")
    assert execute("b/from_fortran").stdout == SMALLEST
    if not Path("b/solve_with_glpk").exists():
        pytest.skip("GLPK is not installed")
    assert execute("b/solve_with_glpk", POWER).stdout.startswith("objective 3351428571\n")


def compile_by_pkg_config(prefix, *query, options=()):
    need("pkg-config")
    folder = next(prefix.rglob("pkgconfig"))
    flags = execute(
        "pkg-config", "--cflags", "--libs", *query, env={"PKG_CONFIG_PATH": folder}
    ).stdout
    execute("cc", "-std=c99", *options, ROOT / "examples/smallest.c", *shlex.split(flags))
    return folder.parent


@pytest.mark.parametrize("package", ["lpscale", "lpscale-core"])
def test_pkg_config(prefix, package):
    libraries = compile_by_pkg_config(prefix, package)
    assert execute("./a.out", env={"LD_LIBRARY_PATH": libraries}).stdout == SMALLEST


def test_a_static_program_needs_no_other_file(prefix):
    compile_by_pkg_config(prefix, "--static", "lpscale-core", options=["-static"])
    assert "no dynamic section" in execute("readelf", "-d", "a.out").stdout
    assert execute("./a.out").stdout == SMALLEST


def test_the_deb_and_the_archive():
    need("dpkg-deb")
    execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    deb = next(Path().glob("*.deb"))
    depends = execute("dpkg-deb", "--field", deb, "Depends").stdout.lower()
    assert "libc6" in depends
    assert not any(word in depends for word in ("cuda", "nvidia", "opencl"))
    execute("dpkg-deb", "--extract", deb, "unpacked")
    main_job("unpacked/usr/bin/lpscale")
    execute("tar", "xf", next(Path().glob("*.tar.gz")))
    main_job(next(Path().glob("lpscale-*/bin/lpscale")))


def test_fetch_content(repository):
    write(
        "CMakeLists.txt",
        f"""cmake_minimum_required(VERSION 3.21)
        project(consumer C)
        include(FetchContent)
        FetchContent_Declare(lpscale GIT_REPOSITORY file://{repository} GIT_TAG main)
        FetchContent_MakeAvailable(lpscale)
        add_executable(smallest {ROOT}/examples/smallest.c)
        target_link_libraries(smallest PRIVATE lpscale::core)
        add_executable(standard_form {ROOT}/examples/standard_form.c)
        target_link_libraries(standard_form PRIVATE lpscale::lpscale)
        file(GENERATE OUTPUT folder CONTENT $<TARGET_FILE_DIR:lpscale::cpu-plugin>)
        """,
    )
    build(
        ".",
        *QUICK_BUILD,
        "-DCMAKE_CUDA_ARCHITECTURES=80-real;90-virtual",
        "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
        target="smallest",
    )
    for backend in ("cpu", *GPU_PLUGINS):
        variables = {"LPSCALE_BACKEND": backend, "LD_LIBRARY_PATH": BUILD / "tests/cuda-emulator"}
        variables["LPSCALE_EMULATOR_GENERATION"] = 90
        assert execute("b/smallest", env=variables).stdout == SMALLEST
        assert Path(Path("b/folder").read_text(), f"lpscale-{backend}.so").exists()
    execute("cmake", "--build", "b", "-j", "2", "--target", "standard_form")
    assert "b = [2 2]" in execute("b/standard_form").stdout
    commands = Path("b/compile_commands.json").read_text().splitlines()
    assert not any("/tests/" in line or "/bench/" in line for line in commands)
    own = [line for line in commands if '"command"' in line and "smallest.c" in line]
    assert own
    assert not any(" -W" in line for line in own)


def test_without_any_optional_dependency():
    missing = [
        f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON"
        for name in ("OpenMP", "OpenCL", "CUDAToolkit", "MPI")
    ]
    missing += [
        "-DCMAKE_FIND_ROOT_PATH=/nowhere",
        *(f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("LIBRARY", "INCLUDE")),
    ]
    said = build(ROOT, *QUICK_BUILD, "-DLPSCALE_WERROR=ON", *missing)
    assert all(
        f"without {what}" in said
        for what in ("ZLIB", "ZSTD", "threads", "the OpenCL", "the CUDA", "the tests")
    )
    main_job("b/bin/lpscale")
    assert (
        "built without gzip"
        in execute("b/bin/lpscale", "scale", POWER, "-o", "o.gz", status=1).stderr
    )


def test_a_compiler_that_nvcc_cannot_use_leaves_out_the_plugin():
    need("nvcc")
    options = "-DLPSCALE_MODELS=OFF", "-DLPSCALE_MPI=OFF", "-DCMAKE_CUDA_HOST_COMPILER=/bin/false"
    said = execute("cmake", "-S", ROOT, "-B", "b", *options).stdout
    assert "without the CUDA plugin, since nvcc cannot compile here" in said


@pytest.mark.parametrize(
    ("name", "obstacle", "cause"),
    [
        ("CUDA", "CMAKE_CUDA_HOST_COMPILER=/bin/false", "nvcc cannot compile here"),
        ("CUDA", "CMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON", "the toolkit is not found"),
        ("OPENCL", "CMAKE_DISABLE_FIND_PACKAGE_OpenCL=ON", "OpenCL is not found"),
        ("OPENMP", "CMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON", "OpenMP is missing"),
    ],
)
def test_a_part_can_be_required(name, obstacle, cause):
    if "nvcc" in cause:
        need("nvcc")
    options = "-DLPSCALE_MODELS=OFF", f"-DLPSCALE_{name}=REQUIRED", f"-D{obstacle}"
    said = execute("cmake", "-S", ROOT, "-B", "b", *options, status=1).stderr
    assert f"LPSCALE_{name} is REQUIRED, but {cause}" in " ".join(said.split())


@pytest.mark.parametrize("api", GPU_PLUGINS)
def test_the_installed_package_names_its_plugins(prefix, api):
    copy = shutil.copytree(prefix, Path("prefix").resolve(), symlinks=True)
    write(
        "CMakeLists.txt",
        f"""cmake_minimum_required(VERSION 3.21)
        project(consumer C)
        find_package(lpscale REQUIRED COMPONENTS {api})
        file(GENERATE OUTPUT plugin CONTENT $<TARGET_FILE:lpscale::{api}-plugin>)
        """,
    )
    configure = "cmake", "-S", ".", "-B", "b", f"-DCMAKE_PREFIX_PATH={copy}"
    execute(*configure)
    assert Path("b/plugin").read_text() == str(next(copy.rglob(f"lpscale-{api}.so")))

    for path in [*copy.rglob(f"lpscale-{api}.so"), *copy.rglob(f"{api}-plugin*.cmake")]:
        path.unlink()
    assert f"built without the {api} plugin" in execute(*configure, status=1).stderr
