"""The periods in which stations had reversed polarity."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.edits.mechanisms import remove_reversal, save_reversal
from catalog.errors import InputError
from observatory.methods.mechanism.reversals import Period, downward_verticals
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm, page_of, whole_number
from observatory.web.templatetags.nido import utc


@project_view()
def reversals(request: Request) -> HttpResponse:
    project = request.project
    rows = request.project.reversals.order_by("station", "start", "id")
    if "remove" in request.POST:
        remove_reversal(get_object_or_404(rows, pk=whole_number(request.POST["remove"])), request.user)
        return redirect("reversals", project.slug)
    edited = rows.filter(pk=whole_number(request.GET.get("edit"))).first()
    posted = request.method == "POST"
    stored = edited and {
        "station": edited.station,
        **{name: utc(time) for name in ("start", "end") if (time := getattr(edited, name))},
    }
    form = SchemaForm(Period, request.POST if posted else stored or request.GET)
    if not posted:
        form.shown = [field._replace(error=None) for field in form.shown]
    elif form.value:
        try:
            save_reversal(project, request.user, **form.value.model_dump(), key=edited.pk if edited else None)
            return redirect("reversals", project.slug)
        except InputError as error:
            form.general_error = str(error)
    context = {
        "form": form,
        "edited": edited,
        "page": page_of(request, rows, 200),
        "codes": set(project.stations.values_list("code", flat=True)),
        "downward": downward_verticals(project).select_related("station").defer("response_xml")[:200],
    }
    return render(request, "methods/mechanism/reversals.html", context)
