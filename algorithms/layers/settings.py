"""The QGIS settings that the worker depends on."""

from __future__ import annotations

import re
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsAuthMethodConfig, QgsSettings

PYTHON_SETTING = "ALLOCUS_PYTHON"
_PYTHON_KEY = f"Processing/Configuration/{PYTHON_SETTING}"


def set_other_python(path: str) -> None:
    QgsSettings().setValue(_PYTHON_KEY, path)


def other_python() -> str:
    """The Python that the user named in the provider's settings, if any."""
    return str(QgsSettings().value(_PYTHON_KEY, "") or "").strip()


def proxy_variables() -> dict[str, str]:
    """QGIS's proxy as the environment variables that pip and requests read."""
    settings = QgsSettings()

    def key_of(name: str) -> str:
        """QGIS 4 has `proxy-host` where QGIS 3 has `proxyHost`, and may keep both."""
        hyphened = "proxy/" + re.sub("[A-Z]", lambda capital: f"-{capital[0].lower()}", name)
        return hyphened if settings.contains(hyphened) else f"proxy/{name}"

    def text(name: str) -> str:
        return str(settings.value(key_of(name), "") or "")

    # With the system's proxy, the child finds it by itself.
    enabled = settings.value(key_of("proxyEnabled"), False, type=bool)
    if not enabled or not text("proxyHost") or text("proxyType") == "DefaultProxy":
        return {}
    user, password = text("proxyUser"), text("proxyPassword")
    if text("authcfg"):
        stored = QgsAuthMethodConfig()
        QgsApplication.authManager().loadAuthenticationConfig(text("authcfg"), stored, True)
        user, password = stored.config("username"), stored.config("password")
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    scheme = "socks5h" if text("proxyType") == "Socks5Proxy" else "http"
    address = f"{scheme}://{login}{text('proxyHost')}:{text('proxyPort') or 8080}"
    direct = settings.value(key_of("noProxyUrls"), [], type=list)
    hosts = ",".join(urlsplit(url).hostname or url for url in direct if url)
    variables = {"http_proxy": address, "https_proxy": address, "no_proxy": hosts}
    return {**variables, **{name.upper(): value for name, value in variables.items()}}
