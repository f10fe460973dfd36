from datetime import date

from services.desk.views.origin_words import origins_report
from services.desk.views.policy_changes import changes
from services.desk.views.sheets import quote_sheet
from services.language.numbers import PLAIN
from services.language.words import day_words
from services.policy.file import read_policy
from tests.support import FIXTURES, edited, quote_for, words_of


def origins(policy):
    return dict(origins_report(policy).shown_rows(PLAIN))


def test_every_model_of_a_sample_is_synthetic_under_any_name(policy):
    for sample in (policy, read_policy(FIXTURES / "release_8eb0672" / "home" / "policy.json")):
        renamed = edited(sample, {"is_sample": False, "products.0.name": "Ours"})
        assert len(renamed.models) >= 8
        assert all(model.is_synthetic for model in renamed.models)


def test_a_leftover_is_marked_for_the_officer_only_and_until_it_is_typed_over(policy):
    ours = edited(policy, {"is_sample": False})
    quote = quote_for(ours, sector="Services")
    (caution,) = words_of(quote).cautions
    assert ("funding curve" in caution, "take-up model" in caution, "scorecard" in caution) == (True, True, False)
    assert ["Synthetic" in quote_sheet(quote, internal=internal).html for internal in (True, False)] == [True, False]
    typed = edited(ours, {"funding.curve.0.rate": 2.01})
    assert origins(typed)["Funding curve"] == "Typed"
    assert "funding" not in words_of(quote_for(typed, sector="Services")).cautions[0]
    assert words_of(quote_for(policy, sector="Services")).cautions == ()


def test_a_fit_records_its_file_day_rows_and_quality(cli, policy, tmp_path):
    lives = tmp_path / "lives.csv"
    lives.write_text("months,outcome\n" + "12,default\n24,prepaid\n36,open\n" * 200)
    cli.json("fit curves", lives, "--months", "months", "--outcome", "outcome", "--out", tmp_path / "d.json")
    draft = read_policy(tmp_path / "d.json")
    words = f"Fitted on lives.csv, {day_words(date.today())}, 600 rows; 36 months, 1 group"
    assert origins(draft)["SME term loan: default and prepayment curves"] == words
    assert origins(draft)["SME term loan: scorecard"].startswith("Synthetic")
    assert words in [row[2] for row in changes(policy, draft, PLAIN).shown_rows(PLAIN)]
