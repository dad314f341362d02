from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from catalog.query.selection import Selection
from observatory.report import ReportOptions, report_response
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm


@project_view()
def report(request: Request) -> HttpResponse:
    selection, options = SchemaForm(Selection, request.GET).value, SchemaForm(ReportOptions, request.GET).value
    if selection and options:
        return report_response(request.project, selection, options.kind, "download" in request.GET)
    messages.error(request, "A report is either a bulletin or a study." if selection else "The filter is not valid.")
    return redirect(f"{reverse('catalogue', args=[request.project.slug])}?{request.GET.urlencode()}")
