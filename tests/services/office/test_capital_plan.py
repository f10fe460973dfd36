import pytest

from tests.support import KNOWN, edited, quote_for

PLAN = KNOWN / "capital-plan"
FILES = " ".join(f"--{name} '{PLAN / name}.csv'" for name in ("correlations", "migration", "curves"))


@pytest.fixture
def allocate(cli):
    return lambda flags, assets="assets_with_moments.csv": cli.json(
        f"allocate --investable 600000 --other-assets 900000 --ratio 11 {FILES} {flags}", PLAN / assets
    )


def test_the_published_year_end_values(allocate):
    assets = allocate("--liabilities 1192000", "assets.csv")["assets"][:5]
    assert [item["mean"] for item in assets] == pytest.approx(
        [1.063768, 1.076222, 1.085477, 0.968316, 1.055743], abs=6e-7
    )
    assert [item["variance"] for item in assets] == pytest.approx(
        [0.000573, 0.000155, 0.001465, 0.027286, 0.000574], abs=6e-7
    )
    assert [item["worst_value"] for item in assets] == pytest.approx([0.5214, 0.5296, 0.3798, 0.5380, 0.5171], abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "best", "shares"),
    [
        ("1192000 --factor 1.4639", 6.4529, [0, 0, 99, 0, 0, 1]),
        ("1192000 --max-share 30", 5.8976, [0, 30, 30, 30, 9, 1]),
        ("1300000 --factor 1.4639", 6.3188, [6.96, 3.46, 88.59, 0, 0, 1]),
        ("1300000", 6.1502, [16.27, 6.72, 76.01, 0, 0, 1]),
    ],
)
def test_the_known_plans(allocate, flags, best, shares):
    plan = allocate(f"--liabilities {flags}")
    assert plan["yield"] == pytest.approx(best, abs=1e-4)
    assert [item["share"] for item in plan["assets"]] == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize("flags", ["", "--worst-path-ratio 8 --max-share 40"])
def test_the_capital_that_an_infeasible_plan_asks_for_is_just_enough(allocate, flags):
    plan = allocate(f"--liabilities 1510000 {flags}")
    statuses = [
        allocate(f"--liabilities {1510000 - plan['extra_capital'] - slip:.2f} {flags}")["status"] for slip in (-1, 1)
    ]
    assert [plan["status"], *statuses] == ["infeasible", "infeasible", "optimal"]


def test_limits_that_allow_no_mix_are_named(allocate):
    assert "sum to only 60.00%" in allocate("--liabilities 1 --max-share 10")["reason"]


def test_a_floor_on_the_worst_path_holds(allocate):
    assert allocate("--liabilities 1192000")["worst_path_ratio"] < -30
    assert allocate("--liabilities 1192000 --worst-path-ratio 8")["worst_path_ratio"] == pytest.approx(8, abs=1e-5)


def test_a_plan_that_breaches_too_often_is_tightened(cli, tmp_path):
    (tmp_path / "a.csv").write_text("id,rating,years,rate,recovery,risk_weight\nrisky,B,1,12,30,100\ncash,,1,3,,0")
    plan = cli.json("allocate --investable 100 --other-assets 0 --liabilities 65", tmp_path / "a.csv")
    assert plan["breach_probability"] == pytest.approx(5.5, abs=0.15)  # one borrower's chance of default
    assert plan["tightened"]["breach_probability"] == 0
    # In default, 0.3 x + 1.03 (1 - x) - 0.65 must still be 11% of 0.3 x.
    assert plan["tightened"]["assets"][0]["share"] == pytest.approx(38 / 0.763, abs=1)


def test_an_unknown_rating_is_named(cli, tmp_path):
    (tmp_path / "a.csv").write_text("id,rating,years,rate,recovery,risk_weight\nx,Z9,3,5,40,100")
    assert 'row 2, column rating: the rating "Z9"' in cli.refusal(
        "allocate --investable 1 --other-assets 0 --liabilities 0", tmp_path / "a.csv"
    )


def test_a_quote_shows_its_effect_on_the_banks_ratio(policy):
    bank = edited(policy, {"capital.method": "standardised", "capital.held": 120_000, "capital.weighted_assets": 1e6})
    assert quote_for(bank, amount=100_000).exposure.bank_ratio == pytest.approx((12, 12 / 1.085))
