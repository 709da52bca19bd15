"""Writes `guildhall.v1`, the messages of the interface, from the Protobuf files.

Run it through `clients/python/run generate` whenever those files change.
"""

import re
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc

HERE = Path(__file__).resolve().parent
PROTOS = HERE.parents[1] / "proto" / "guildhall" / "v1"
HEADING = re.compile(r"^(?:syntax|package|import) .*$", re.MULTILINE)
NOTICE = "# Do not edit: `clients/python/run generate` writes this file.\n"


def merged() -> str:
    """Returns all the files as one, so that users import every message from one module."""
    texts = [path.read_text(encoding="utf-8") for path in sorted(PROTOS.glob("*.proto"))]
    lines = {line for text in texts for line in HEADING.findall(text)}
    imports = sorted(line for line in lines if line.startswith('import "google/'))
    bodies = [HEADING.sub("", text) for text in texts]
    return "\n".join(['syntax = "proto3";', "package guildhall.v1;", *imports, *bodies])


def generate(package: Path) -> None:
    """Writes the module and its type stub into the folder of a package."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "guildhall", "v1.proto")
        source.parent.mkdir()
        source.write_text(merged(), encoding="utf-8")
        includes = [f"-I{scratch}", f"-I{files('grpc_tools') / '_proto'}"]
        outputs = [f"--python_out={scratch}", f"--pyi_out={scratch}"]
        if protoc.main(["protoc", *includes, *outputs, str(source)]) != 0:
            sys.exit(f"cannot compile the files in {PROTOS}; `cargo check` gives the place")
        for suffix in ("py", "pyi"):
            text = source.with_name(f"v1_pb2.{suffix}").read_text(encoding="utf-8")
            text = text.replace("guildhall.v1_pb2", "guildhall.v1")
            (package / f"v1.{suffix}").write_text(NOTICE + text, encoding="utf-8")


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if sys.argv[1:] else HERE / "src" / "guildhall")
