import ast
import re

import pytest
from django.utils import translation

from catalog.errors import InputError
from locator.messages import Message
from observatory.i18n import extract, translated, translated_within
from observatory.methods.common.reasons import OUTLIER_NOTE, TOO_MANY_OUTLIERS, with_set_aside
from tests.support.projects import client_of, run_job

PLACEHOLDER = re.compile(r"\{[^{}]*\}|%\(\w+\)s")
OUTDATED = "run ./run translations, and translate the new phrases"


def as_forms(text):
    return [text] if isinstance(text, str) else list(text)


def entries(catalogue):
    return {(entry.context, *as_forms(entry.id)): as_forms(entry.string) for entry in catalogue if entry.id}


@pytest.fixture
def spanish():
    with translation.override("es"):
        yield


@pytest.mark.parametrize("domain", extract.DOMAINS)
def test_the_catalogue_holds_every_phrase_of_the_source_and_is_compiled(domain):
    stored = extract.read_catalogue("es", domain)
    assert entries(stored).keys() == entries(extract.updated_catalogue("es", domain)).keys(), OUTDATED
    assert [key for key, forms in entries(stored).items() if not all(forms)] == [], OUTDATED
    assert extract.catalogue_path("es", domain).with_suffix(".mo").read_bytes() == extract.compiled(stored), OUTDATED


@pytest.mark.parametrize("domain", extract.DOMAINS)
def test_every_translation_keeps_its_placeholders_and_markup(domain):
    for (_, *ids), forms in entries(extract.read_catalogue("es", domain)).items():
        assert set(PLACEHOLDER.findall(forms[-1])) == set(PLACEHOLDER.findall(ids[-1])), ids
        assert set(PLACEHOLDER.findall(forms[0])) <= set(PLACEHOLDER.findall("".join(ids))), ids
        assert sorted(re.findall(r"</?[a-z]+\b", forms[-1])) == sorted(re.findall(r"</?[a-z]+\b", ids[-1])), ids


def test_only_messages_group_thousands_since_gettext_would_keep_the_comma_in_spanish():
    calls = (
        node
        for path in (extract.ROOT / "observatory").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and "gettext" in getattr(node.func, "id", "")
    )
    assert [text for text in map(ast.unparse, calls) if ":," in text] == []


def test_the_spanish_is_that_of_andean_observatories():
    catalogues = (entries(extract.read_catalogue("es", domain)) for domain in extract.DOMAINS)
    text = "\n".join(form for catalogue in catalogues for forms in catalogue.values() for form in forms).lower()
    wanted = (
        "gap azimutal, picar, picado automático, tiempo de origen, compresión, dilatación, correcciones de estación, "
        "inversión de esfuerzos, guardar y seguir"
    )
    assert [words for words in wanted.split(", ") if words not in text] == []
    assert re.findall(r"\b(?:blunder|hora de origen|brecha azimutal)\b", text) == []


def test_a_message_is_translated_with_its_plural_and_the_messages_within_it(spanish):
    one, many = (Message.plural("{count:,} event", "{count:,} events", count) for count in (1, 1200))
    assert (translated(one), translated(many)) == ("1 evento", "1\u202f200 eventos")
    error = InputError(Message("Input should be a valid number"), 7, "Done.csv")
    assert translated(str(error)) == "Done.csv, línea 7: El valor debe ser un número válido"


def test_a_message_with_an_untranslated_part_is_shown_whole_in_english(spanish):
    reworded = Message("an id that the catalogue has lost, {number}", number=3)
    for cause in (reworded, "could not convert string to float"):
        assert translated(str(InputError(cause, 7, "picks.csv"))) == f"picks.csv, line 7: {cause}"


def test_plain_text_is_translated_only_if_the_whole_of_it_is_an_id(spanish):
    assert translated("Done") == "Terminado"
    for text in ("This would import 2 events, 66 picks", "Done; Done", "{braces} and 100%", ""):
        assert translated(text) == text


def test_english_pages_call_a_stored_blunder_an_outlier():
    assert translated(OUTLIER_NOTE) == translated(OUTLIER_NOTE[:]) == "rejected as an outlier"
    reason = with_set_aside(TOO_MANY_OUTLIERS, {OUTLIER_NOTE: 2})
    assert translated(reason) == "over a third of its picks are outliers; 2 set aside (rejected as an outlier)"


def test_data_for_scripts_keep_their_names_and_codes(spanish):
    data = {"name": "Done", "reason": "Done", "rows": [("Done", Message("Done"), 1.5)]}
    assert translated_within(data) == {"name": "Done", "reason": "Terminado", "rows": [["Done", "Terminado", 1.5]]}


def test_a_workers_messages_are_stored_in_english_with_their_ids(project, sources):
    job = run_job(project)
    assert job.title == f"Locate: 3 events in {project.default_model}"
    assert job.messages["title"][job.title]["id"] == "{title} in {model}"
    with translation.override("es"):
        assert translated(job.title) == f"Localizar: 3 eventos en {project.default_model}"
        assert [text for _, text in job.log_lines if translated(text) == text] == []


def test_each_user_chooses_and_numbers_and_services_do_not_follow(project, analyst, sources):
    run_job(project)
    client, base, origin = client_of(analyst), f"/p/{project.slug}/", project.events.first().preferred_origin
    english = client.get(f"{base}export/events/?format=csv").getvalue()
    client.post("/language/", {"language": "es", "next": "//elsewhere"})
    page = client_of(analyst).get(f"{base}events/{origin.event_id}/").text  # in another browser
    assert all(text in page for text in ('lang="es"', "Estaciones", f"{origin.latitude:.4f}"))
    assert not re.search(r"\d,\d+ ?(km|s|°)", page)
    assert client.get(f"{base}export/events/?format=csv").getvalue() == english
    assert "no such" in client.get("/api/v1/projects/none").json()["error"]["message"]
