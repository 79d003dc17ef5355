"""Headings that say what a column is, in English, Portuguese, Spanish and Indonesian.

Where a table has several for one role, the earlier one wins.
"""


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


REGION = _words(
    "region, region id, region code, fips, county fips, geoid, station, station id, codigo ibge, "
    "cod ibge, cod municipio, codigo, cod, kode, code, id"
)
NAME = _words(
    "name, region name, station name, county name, county, municipio, municipality, kabupaten, "
    "kabupaten kota, district, nome, nombre, nama, estacao, estacion, stasiun, regiao, wilayah, "
    "location, province, provinsi, provincia, state, estado, uf, country, pais"
)
TIME = _words(
    "time, date, data, fecha, tanggal, observation date, year month, period, periodo, periode"
)
YEAR = _words("year, ano, anio, tahun, yr, crop year, safra, season")
MONTH = _words("month, mes, bulan, mo")
DAY = _words("day, dia, hari, dy")
VALUE = _words("value, valor, nilai")
VARIABLE = _words("variable, variavel, variabel, parameter")
UNIT = _words("unit, units, unidade, unidad, satuan")
NEVER_VALUES = _words("origin, lat, latitude, lon, longitude, elevation, unnamed 0, index level 0")
