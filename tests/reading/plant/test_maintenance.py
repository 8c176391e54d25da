import pytest

from tests.reading.plant.plants import problem, read, with_parts

WEIBULL = "weibull: {scale: 2 yr, shape: 2.5}"
CONDITION = "condition: {health_index: 50, best: 0.1/yr, middle: 0.4/yr, worst: 2/yr}"


def study(top="", asset="outage_cost_per_hour: 5", part=WEIBULL):
    work = "task: {duration: 50 h, Labor: 300, material: 3000}, repair: {duration: 1 week}"
    return with_parts(f"""
        time_unit: day
        system: g
        maintenance:
          periods: 3
          period: 28
          assets: {{T1: {{{asset}, parts: {{tap: {{{work}, {part}}}}}}}}}
          {top}
    """)


def test_a_number_stands_for_every_period_and_labour_is_in_hours():
    limits = "limits: {tasks_per_period: [1,0,2], labor_per_period: 5000}"
    found = read(study(limits, part=f"{WEIBULL}, age: 2, not_in: [1, 3]")).maintenance
    assert (found.periods, found.period, found.tasks, found.hazard_at) == (3, 672, "any", "mean")
    assert (found.tasks_per_period, found.labour_per_period) == ((1, 0, 2), (5000,) * 3)
    assert found.assets[0].outage_cost_per_hour == (5, 5, 5)
    part = found.assets[0].parts[0]
    assert part[:6] == ("tap", (17520, 2.5, 0), (50, 300, 3000), (168, 0, 0), 48, {1, 3})


def test_a_condition_sets_the_age_at_which_the_hazard_is_its_rate():
    age = read(study(part=f"{WEIBULL}, {CONDITION}")).maintenance.assets[0].parts[0].age
    assert 2.5 / 17520 * (age / 17520) ** 1.5 == pytest.approx(0.4 / 8760, rel=1e-12)


def test_the_value_of_output_may_stand_on_the_study_or_on_the_asset():
    general = "value_of_output: [1, 2, 3]"
    assert read(study(general, "block: g")).maintenance.assets[0].value_of_output == (1, 2, 3)
    own = read(study(general, "block: g, value_of_output: 9")).maintenance.assets[0]
    assert (own.block, own.value_of_output) == ("g", (9, 9, 9))


def test_a_case_file_is_read_as_text(tmp_path):
    (tmp_path / "net.m").write_text("mpc.baseMVA = 100;")
    plant = read(study("grid: {case: net.m, load: 80 %}", "branch: 7"), directory=tmp_path)
    assert plant.maintenance.grid[1:3] == ((0.8,) * 3, "mpc.baseMVA = 100;")
    assert plant.sources[-1].name.endswith("net.m")


def test_a_setting_reaches_a_part():
    found = read(study(), overrides={"T1.parts.tap.task.labour": 7, "maintenance.tasks": "once"})
    assert (found.maintenance.assets[0].parts[0].task.labour, found.maintenance.tasks) == (
        7,
        "once",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (study(asset="outage_cost_per_hour: [1, 2]"), "lists 2, but there are 3 periods"),
        (study(asset="outage_cost_per_hour: [1,500, 2]"), "'1,500' is two numbers"),
        (study(asset="description: x"), "needs outage_cost_per_hour or branch or block"),
        (study(asset="branch: 7"), "has no grid"),
        (study(asset="block: g"), "needs value_of_output"),
        (study(asset="block: h, value_of_output: 1"), "not part of the system"),
        (study(part=f"{WEIBULL}, not_in: [4]"), "no period 4"),
        (study(part=f"{WEIBULL}, age: 1, {CONDITION}"), "has both age and condition"),
        (study(part=f"weibull: {{scale: 1 yr, shape: 1}}, {CONDITION}"), "does not climb"),
        (study(part=f"weibull: {{scale: 9 yr, shape: 1.001}}, {CONDITION}"), "only after"),
        (study("tasks: twice"), "once, at_most_once or any"),
    ],
)
def test_a_faulty_study_is_refused(text, message):
    assert message in problem(text)
