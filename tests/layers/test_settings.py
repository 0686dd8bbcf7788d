import pytest
from qgis.core import QgsSettings

import allocus.tests.support.qgis_session  # noqa: F401
from allocus.algorithms.layers.settings import proxy_variables

PROXY = {
    "proxyEnabled": True,
    "proxyHost": "127.0.0.1",
    "proxyPort": 3128,
    "proxyType": "HttpProxy",
}


@pytest.mark.parametrize(
    ("changes", "address", "direct"),
    [
        ({}, "http://127.0.0.1:3128", ""),
        ({"proxyUser": "a@b", "proxyPassword": "p:/"}, "http://a%40b:p%3A%2F@127.0.0.1:3128", ""),
        ({"proxyType": "Socks5Proxy", "proxyPort": ""}, "socks5h://127.0.0.1:8080", ""),
        ({"noProxyUrls": ["http://localhost:9/x", ""]}, "http://127.0.0.1:3128", "localhost"),
        ({"proxyEnabled": False}, None, None),
        ({"proxyType": "DefaultProxy"}, None, None),
    ],
)
def test_the_proxy_of_qgis_becomes_variables(changes, address, direct):
    settings = QgsSettings()
    for name, value in (PROXY | changes).items():
        settings.setValue(f"proxy/{name}", value)
    try:
        variables = proxy_variables()
    finally:
        settings.remove("proxy")
    assert (variables.get("https_proxy"), variables.get("NO_PROXY")) == (address, direct)
