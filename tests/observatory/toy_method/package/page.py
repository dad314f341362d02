from observatory.methods.page import Page

PAGE = Page(
    context=lambda run: {"largest": max(run.details["counts"])},
    data={"counts": lambda run, query: {"counts": run.details["counts"]}},
)
