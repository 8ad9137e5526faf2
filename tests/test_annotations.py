"""What keeps the source importable on the newest Python, which CI does not run."""

import ast
from pathlib import Path


def test_no_field_hides_a_name_that_its_class_annotates_with():
    """From Python 3.14 on, annotations are read late, when the field has taken the name."""
    root = Path(__file__).parents[1]
    for path in [*root.glob("simulator/**/*.py"), *root.glob("placement/**/*.py")]:
        nodes = ast.walk(ast.parse(path.read_bytes()))
        for body in (node.body for node in nodes if isinstance(node, ast.ClassDef)):
            fields = [line for line in body if isinstance(line, ast.AnnAssign)]
            parts = (part for field in fields for part in ast.walk(field.annotation))
            names = {part.id for part in parts if isinstance(part, ast.Name)}
            assert not names & {field.target.id for field in fields if field.value}, path
