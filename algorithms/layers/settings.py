"""The QGIS settings that the worker depends on."""

from __future__ import annotations

from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

PYTHON_SETTING = "ALLOCUS_PYTHON"
_PYTHON_KEY = f"Processing/Configuration/{PYTHON_SETTING}"
_USUAL_PROXY_PORT = 8080


def set_other_python(path: str) -> None:
    QgsSettings().setValue(_PYTHON_KEY, path)


def other_python() -> str:
    """The Python that the user named in the provider's settings, if any."""
    return str(QgsSettings().value(_PYTHON_KEY, "") or "").strip()


def proxy_variables() -> dict[str, str]:
    """Give QGIS's proxy as the environment variables that pip and requests read."""
    # QGIS reads its own settings, whose keys differ by version. The shared manager would hold an
    # earlier state, and setting that one up again would drop QGIS's password prompts.
    manager = QgsNetworkAccessManager()
    manager.setupDefaultProxyAndCache()
    proxy = manager.fallbackProxy()
    # With the system's proxy, the child finds it by itself.
    if manager.useSystemProxy() or not proxy.hostName():
        return {}
    user, password = quote(proxy.user(), safe=""), quote(proxy.password(), safe="")
    login = f"{user}:{password}@" if user else ""
    scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    address = f"{scheme}://{login}{proxy.hostName()}:{proxy.port() or _USUAL_PROXY_PORT}"
    hosts = ",".join(urlsplit(url).hostname or url for url in manager.noProxyList())
    variables = {"http_proxy": address, "https_proxy": address, "no_proxy": hosts}
    return {**variables, **{name.upper(): value for name, value in variables.items()}}
