"""A loopback server that answers as the data services do, with made-up values."""

import json
import random
import re
import sys
import threading
from calendar import monthrange
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qsl, unquote, urlsplit

import pandas as pd

KEY = "not-a-real-key-5731"
MUNICIPALITIES = {
    "4127700": "Toledo",
    "4104808": "Cascavel",
    "4109401": "Guarapuava",
    "4104907": "Castro",
}
COUNTIES = [f"19{number:03}" for number in range(1, 198, 2)]


@contextmanager
def serving(answer, tls=None, dropped=0):
    """The server's address, and the list of paths asked for.

    `answer(path, query)` gives a body, or (status, body), or (status, body, headers). With `tls`,
    a server's context, it speaks HTTPS, and hangs up on the first `dropped` handshakes.
    """
    asked, connections = [], count()

    class Server(ThreadingHTTPServer):
        def get_request(self):
            connection, client = super().get_request()
            if tls and next(connections) < dropped:
                with connection:
                    connection.recv(1 << 16)
                raise ConnectionAbortedError
            return tls.wrap_socket(connection, server_side=True) if tls else connection, client

        def handle_error(self, *request):
            """A client that has given up is part of the tests."""
            if not isinstance(sys.exception(), OSError):
                super().handle_error(*request)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(unquote(self.path))
            url = urlsplit(self.path)
            reply = answer(unquote(url.path), dict(parse_qsl(url.query)))
            status, body, headers = (
                (*reply, {})[:3] if isinstance(reply, tuple) else (200, reply, {})
            )
            body = (body if isinstance(body, str) else json.dumps(body)).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def made_up(*subject):
    """A number between 1 and 2 that depends only on `subject`."""
    return 1 + random.Random(str(subject)).random()


def sidra(path, cap=50_000):
    first, last = map(int, re.search(r"/p/(\d+)-(\d+)", path).groups())
    years = range(max(first, 1974), last + 1)
    if len(years) * len(MUNICIPALITIES) > cap:
        return 400, "Quantidade de valores solicitados excedeu o limite: 50000"
    keys = ("NC", "MN", "V", "D1C", "D1N", "D2C", "D2N", "D3C", "D3N")
    labels = ("Nível Territorial (Código)", "Unidade de Medida", "Valor")
    labels += tuple(d + end for d in ("Município", "Variável", "Ano") for end in (" (Código)", ""))
    rows = [
        (
            "6",
            "Quilogramas por Hectare",
            round(1500 * made_up(code, year)),
            code,
            f"{name} (PR)",
            112,
            "Rendimento médio da produção",
            year,
            year,
        )
        for code, name in MUNICIPALITIES.items()
        for year in years
    ]
    return [dict(zip(keys, map(str, row), strict=True)) for row in (labels, *rows)]


def ipeadata(path):
    code = re.search(r"'(\w+)'", path)[1]
    months = [(year, month) for year in range(1990, 2016) for month in range(1, 13)]
    records = [
        {
            "SERCODIGO": code,
            "VALDATA": f"{year}-{month:02}-01T00:00:00-0{2 if month < 3 else 3}:00",
            "VALVALOR": round(1.005**step * (100 if "IGP" in code else 10 * made_up(year)), 3),
            "NIVNOME": "",
            "TERCODIGO": "",
        }
        for step, (year, month) in enumerate(months)
    ]
    return {"@odata.context": "", "value": records if "12_" in code else []}


def county_precipitation():
    """NOAA's state 13 is Iowa, and its 09 is the state whose FIPS code is 13."""
    areas = ["09001", *(f"13{county[2:]}" for county in COUNTIES)]
    return "".join(
        f"{area}01{year}" + f"{3 * made_up(area, year):7.2f}" * 12 + "\n"
        for area in areas
        for year in range(1953, 2010)
    )


def adjacency():
    """The 2010 layout, with the counties in a row."""
    lines = []
    for at, county in enumerate(COUNTIES):
        for line, other in enumerate(COUNTIES[max(at - 1, 0) : at + 2]):
            own = "\t" if line else f'"{_county_name(county)}"\t{county}'
            lines.append(f'{own}\t"{_county_name(other)}"\t{other}\n')
    return "".join(lines)


def _county_name(county):
    return f"{''.join(chr(65 + int(digit)) for digit in county[2:]).title()} County, IA"


def quickstats(query, cap=50_000):
    if query.get("key") != KEY:
        return 401, {"error": ["unauthorized"]}
    years = range(max(int(query["year__GE"]), 2000), int(query["year__LE"]) + 1)
    if not years:
        return 400, {"error": ["bad request - invalid query"]}
    if len(years) > cap:
        return 413, {"error": ["exceeds limit=50000"]}
    fixed = {"short_desc": "CORN, GRAIN - PRODUCTION, MEASURED IN BU", "agg_level_desc": "COUNTY"}
    fixed |= {"state_fips_code": "19", "county_code": "001", "reference_period_desc": "YEAR"}
    return {"data": [fixed | {"year": year, "Value": f"{year * 10:,}"} for year in years]}


def power(query, value=2.5):
    """Always `value`, but 1 more on 5 July of odd years. The first is missing."""
    years = range(int(query["start"][:4]), int(query["end"][:4]) + 1)
    times = [f"{year}{month:02}" for year in years for month in range(1, 14)]
    if len(query["start"]) > 4:
        times = pd.date_range(query["start"], query["end"]).strftime("%Y%m%d")
    values = {t: value + (t[4:] == "0705") * (int(t[:4]) % 2) for t in times} | {times[0]: -999.0}
    unit = "C" if query["parameters"].startswith("T2M") else "mm/day"
    return {
        "properties": {"parameter": {query["parameters"]: values}},
        "header": {"fill_value": -999},
        "parameters": {query["parameters"]: {"units": unit}},
    }


def ghcn_daily(station):
    """Day d has d mm of rain and 25.5 + d / 10 °C, but 1 more on the 5th in odd years.

    The rain of 2 July 2001 failed a check.
    """

    def slot(element, year, month, day):
        if day > monthrange(year, month)[1]:
            return "-9999   "
        quality = "X" if (element, year, month, day) == ("PRCP", 2001, 7, 2) else " "
        tenths = (10 * day if element == "PRCP" else 255 + day) + 10 * (day == 5) * (year % 2)
        return f"{tenths:5} {quality}7"

    return "".join(
        f"{station}{year}{month:02}{element}"
        + "".join(slot(element, year, month, day) for day in range(1, 32))
        + "\n"
        for year in range(1984, 2006)
        for month in range(1, 13)
        for element in ("TMAX", "PRCP")
    )


def agencies(path, query):
    """Every service at one address."""
    for start, answer in {
        "/values/": lambda: sidra(path),
        "/ValoresSerie": lambda: ipeadata(path),
        "/api_GET": lambda: quickstats(query),
        "/temporal/": lambda: power(query),
        "/all/USC": lambda: ghcn_daily(path[5:16]),
        "/procdate.txt": lambda: "20300104\n",
        "/climdiv-pcpncy-v1.0.0-20300104": county_precipitation,
        "/county_adjacency.txt": adjacency,
    }.items():
        if path.startswith(start):
            return answer()
    return 404, "<html><body>Not found</body></html>"


def pointed_at(config, url):
    """`config` with every source sent to `url`."""
    if not isinstance(config, dict):
        return config
    own = {"url": url, "pause": 0} if "service" in config else {}
    return {key: pointed_at(value, url) for key, value in config.items()} | own
