"""The interface of shower plugins, and how they are found."""

from __future__ import annotations

from importlib.metadata import entry_points
from typing import TYPE_CHECKING

from dipolegraphs.errors import SettingsError
from dipolegraphs.settings.values import suggestion

if TYPE_CHECKING:
    from dipolegraphs.settings.options import Settings
    from lhe_io import Prologue

GROUP = "dipolegraphs.showers"


class ShowerPlugin:
    """Tailors subevent files to one shower. As it stands, it changes nothing."""

    #: The values of `--shower-model`; the first is the default.
    models: tuple[str, ...] = ("default",)

    def validate(self, settings: Settings) -> None:
        """Raise SettingsError if the shower cannot take files made with these settings."""

    def validate_input(self, prologue: Prologue) -> None:
        """Raise DipoleGraphsError if the shower cannot take the input that starts so."""

    def tailor_prologue(self, prologue: Prologue) -> Prologue:
        """The header and `<init>` to write. Called for every file before any `tailor_events`."""
        return prologue

    def tailor_events(self, text: bytes) -> bytes:
        """The text to write for some whole events. May be called from several threads."""
        return text

    def run_cards(self, name: str, prologue: Prologue, model: str) -> dict[str, str]:
        """Texts by suffix, to be written beside the subevent file called `name`."""
        return {}


def load_shower(name: str) -> ShowerPlugin:
    """A new instance of the plugin that is registered under `name`."""
    installed = entry_points(group=GROUP)
    if name not in installed.names:
        hint = suggestion(name, sorted(installed.names))
        raise SettingsError(f"shower: there is no plugin '{name}'. {hint}")
    plugin: ShowerPlugin = installed[name].load()()
    return plugin


def chosen_shower(settings: Settings) -> tuple[ShowerPlugin | None, str]:
    """The plugin and its model, once it has accepted the settings."""
    if not settings.shower:
        return None, ""
    plugin = load_shower(settings.shower)
    plugin.validate(settings)
    model = settings.shower_model or plugin.models[0]
    if model not in plugin.models:
        hint = suggestion(model, plugin.models)
        raise SettingsError(f"shower_model: {settings.shower} has no model '{model}'. {hint}")
    return plugin, model
