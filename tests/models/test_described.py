"""What the docs say of the models is there, and names what the project really has."""

import re
from itertools import pairwise

import yaml
from jinja2 import Template

from tests.support import REPOSITORY

PROJECT = REPOSITORY / "dbt_project"
MODELS = {path.stem: path for path in PROJECT.glob("models/**/*.sql")}
MACROS = "".join(path.read_text() for path in PROJECT.glob("macros/sql/*.sql"))
LINEAGE = (REPOSITORY / "docs" / "lineage.md").read_text()


def declared(kind, folder):
    for path in (PROJECT / folder).rglob("*.yml"):
        yield from yaml.safe_load(path.read_text()).get(kind, [])


def parents(model):
    """Return the models and the `schema.table` of the sources that it reads, through macros too."""
    found = set()
    Template(MACROS + MODELS[model].read_text()).render(
        ref=found.add,
        source=lambda name, table: found.add(f"{SCHEMAS[name]}.{table}"),
        config=dict,
        var=str,
    )
    return found


SCHEMAS = {s["name"]: s.get("schema", s["name"]) for s in declared("sources", "models")}


def test_each_intermediate_model_says_what_it_is_and_what_one_row_is():
    described = {
        model["name"]
        for model in declared("models", "models/intermediate")
        if re.search(r"\S\. One row \w", model.get("description", ""))
    }
    assert described == {name for name, path in MODELS.items() if "intermediate" in path.parts[-3:]}


def test_each_arrow_of_the_diagram_is_a_ref_or_a_source():
    [diagram] = re.findall(r"```mermaid\nflowchart TD\n(.*?)```", LINEAGE, re.DOTALL)
    lines = re.sub("%%.*", "", diagram).splitlines()
    chains = [re.split(" [-=]{2}> ", line.strip()) for line in lines if line.strip()]
    assert all(len(chain) > 1 for chain in chains)
    arrows = {arrow for chain in chains for arrow in pairwise(chain)}
    assert {(start, end) for start, end in arrows if start not in parents(end)} == set()
    assert {end for _, end in arrows} - {start for start, _ in arrows} == {"fct_cost"}


def test_each_model_that_the_page_or_a_description_names_exists():
    descriptions = [model["description"] for model in declared("models", "models/intermediate")]
    named = re.findall(r"\b(?:stg|int|fct|dim|rpt)_\w+", " ".join([LINEAGE, *descriptions]))
    assert set(named) - set(MODELS) == set()
