from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from locator.messages import Message
from observatory.report import ReportOptions, report_response
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.notices import INVALID_FILTER, show_error
from observatory.web.selection import selection_form


@project_view()
def report(request: Request) -> HttpResponse:
    selection = selection_form(request).value
    options = SchemaForm(ReportOptions, request.GET).value
    if selection and options:
        return report_response(request.project, selection, options.kind, "download" in request.GET)
    show_error(request, Message("A report is either a bulletin or a study.") if selection else INVALID_FILTER)
    return redirect(f"{reverse('catalogue', args=[request.project.slug])}?{request.GET.urlencode()}")
