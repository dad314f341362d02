"""The methods, one package each. docs/extending.md shows how to add one.

| Module of a method's package | Holds | Uses Django |
|---|---|---|
| `method` | `METHOD`, the declaration that the registry reads | no |
| `settings`, `run`, `files` | Its settings, its calculation, and the files that its command writes | no |
| `storage`, if needed | `STORAGE`: what else its job loads from a project and stores in it | yes |
| `page`, if needed | `PAGE`: what its templates and scripts need | yes |

`common` holds what several methods share.
"""
