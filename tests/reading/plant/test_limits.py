import pytest

from rbd_cli.errors import LimitError
from rbd_cli.reading import limits
from tests.reading.plant.plants import RATES, problems, read

PUMP = f"  t0: {{{RATES}}}"


def types(rule, count):
    lines = (f"  t{i + 1}: {rule.replace('T', f't{i}')}" for i in range(count))
    return "\n".join([f"system: t{count}", "types:", PUMP, *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("a: " + "[" * 901 + "]" * 901, "nest deeper", id="nesting"),
        pytest.param("a: [" + "1," * 3_000_001 + "]", "3,000,000 values", id="values"),
        pytest.param(
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
            "aliases",
            id="aliases",
        ),
        pytest.param(types("{series: [T, T]}", 60), "200,000 components", id="types"),
        pytest.param(types("{series: [{copies: 1e12, of: T}]}", 1), "fewer copies", id="copies"),
        pytest.param(types("{series: [T]}", 6000), "characters of names", id="paths"),
        pytest.param("a: " + "[" * 5000, "nest deeper", id="nesting past the parser's own limit"),
        pytest.param(
            types("{series: [{copies: 1e5, of: {series: [" + "a, " * 60 + "]}}]}", 1)
            + "\ncomponents: {a: t0}",
            "5,000,000 members",
            id="members",
        ),
        pytest.param(types("{type: T}", 200), "derived through", id="derivation"),
    ],
)
def test_a_file_past_a_limit_is_refused_before_it_is_expanded(text, message):
    with pytest.raises(LimitError, match=message):
        read(text)


@pytest.mark.parametrize(("files", "copies", "message"), [(40, 1, "deeply"), (20, 10, "expands")])
def test_sub_plants_count_toward_the_limits(tmp_path, files, copies, message):
    for i in range(files):
        members = f"[{{copies: {copies}, of: {{plant: {i + 1}.yaml}}}}]"
        (tmp_path / f"{i}.yaml").write_text(f"system: {{series: {members}}}")
    (tmp_path / f"{files}.yaml").write_text(f"system: {{{RATES}}}")
    with pytest.raises(LimitError, match=message):
        read("system: {plant: 0.yaml}", directory=tmp_path)


def test_a_chain_of_ten_thousand_named_blocks_is_ordinary():
    lines = [f"  b{i}: {{series: [b{i + 1}, g]}}" for i in range(10_000)]
    ends = ["  b10000: {series: [g]}", f"  g: {{{RATES}, capacity: 1}}"]
    plant = read("\n".join(["system: b0", "blocks:", *lines, *ends]))
    assert (len(plant.items), list(plant.items)[-1], plant.warnings) == (10_002, "b0", ())


def test_blocks_written_in_place_nest_without_recursion():
    plant = read("system: " + "{series: [" * 440 + f"{{{RATES}}}" + "]}" * 440)
    assert len(plant.items) == 441


def test_ties_count_toward_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "TIED", 99)
    with pytest.raises(LimitError, match="limit of 99 components"):
        read(types("{series: [{copies: 50, of: T}]}", 1) + "\ncrews: {c: {repairs: [t0, t1]}}")


def test_a_flood_of_errors_is_cut_short():
    found = problems("system: {series: [" + ", ".join(f"n{i}" for i in range(5000)) + "]}")
    assert (len(found), found[-1]) == (201, "reading stopped at 200 errors. Fix these first.")
