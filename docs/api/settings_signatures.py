"""A Griffe extension that shows the fields of a `Settings` class as its arguments, with their types and defaults.

Such a class takes `**keys`, so without this its documented arguments would match no signature.
"""

import griffe

SETTINGS = "reliab.base.settings.Settings"


class SettingsSignatures(griffe.Extension):
    def on_class(self, *, cls, **_):
        parents = cls.mro()
        if not any(parent.path == SETTINGS for parent in parents):
            return
        fields = {
            name: griffe.Parameter(
                name, annotation=member.annotation, default=_default(member), kind=griffe.ParameterKind.keyword_only
            )
            for each in (*reversed(parents), cls)
            for name, member in each.members.items()
            if "instance-attribute" in member.labels and member.annotation and not name.startswith("_")
        }
        parameters = griffe.Parameters(griffe.Parameter("self"), *fields.values())
        cls.set_member("__init__", griffe.Function("__init__", parameters=parameters))


def _default(field):
    if isinstance(field.value, griffe.ExprCall) and field.value.canonical_name == "Field":
        return next((each.value for each in field.value.arguments if getattr(each, "name", "") == "default"), None)
    return field.value
