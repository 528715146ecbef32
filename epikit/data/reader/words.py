"""What the words of a header mean, in English, Spanish and Portuguese."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = _set("date dates fecha fechas data datum dt fec timestamp onset")
DAY = _set("day days dia dias t time tiempo tempo")
WEEK = _set("week weeks wk semana semanas sem se epiweek isoweek yearweek ew")
MONTH = _set("month mes")
YEAR = _set("year yr ano anio anho epiyear")
TIME = DATE | DAY | WEEK | MONTH | YEAR
END = _set("end ending fin fim final hasta to")
BIRTH = _set("birth dob nacimiento nascimento nasc")
SUNDAY_WEEKS = _set("epi epiweek epidemiological epidemiologic epidemiologica se ew mmwr cdc")
ISO_WEEKS = _set("iso isoweek")

CASES = _set("cases casos casi confirmed confirmados positives positivos infections contagios")
NEW = _set("new nuevos nuevas novos novas nuovi daily diarios weekly semanales semanais incidence")
CUMULATIVE = _set(
    "cumulative cumulated accumulated cum cumul acum acumulado acumulados acumulada acumuladas"
)
TOTAL = _set("total totals totales totais totale subtotal")
AMOUNT = _set("count counts number numero num n no cantidad quantidade value valor of de")
ACTIVE = _set("active activos ativos prevalence prevalencia")
OUTCOMES = ACTIVE | _set(
    "death deaths dead died muertes muertos fallecidos defunciones obitos mortes recovered "
    "recuperados altas curados tests tested pruebas testes hospitalised hospitalized "
    "hospitalizados icu uci imported importados suspected sospechosos suspeitos probable "
    "probables discarded descartados severe graves vaccinated vacunados"
)
UNCONFIRMED = _set(
    "discarded descartado descartada negative negativo negativa suspected suspect sospechoso "
    "sospechosa suspeito suspeita"
)
RATES = _set("rate tasa taxa per percent porcentaje pct smoothed average avg mean promedio 100k")
MEASURES = CASES | CUMULATIVE | OUTCOMES | RATES

CODE = _set("id code codigo cod iso iso2 iso3 fips uid ibge zip postcode")
AGE_SEX = _set("age edad idade etario etaria sex sexo gender genero")
PERSON = AGE_SEX | _set("case caso patient paciente")
POSITION = _set("lat latitude latitud lon long lng longitude longitud")
POPULATION = _set("pop population poblacion populacao habitantes")
REMARKS = _set(
    "note notes nota notas comment comments comentario comentarios remarks observaciones "
    "observacoes source sources fuente fonte"
)
# From the largest kind of place to the smallest.
PLACES = (
    _set("continent continente who oms"),
    _set("country countries pais paises nation location entity"),
    _set("region regions regiones regiao regione ccaa comunidad territory"),
    _set("state estado uf province provincia provincias department departamento entidad"),
    _set("county district distrito municipality municipio canton comuna admin2"),
    _set("city town ciudad cidade locality localidad area zone zona place lugar barrio bairro"),
)

_WHOLE = _set("total totals totales totais all todos todas both ambos nacional national world")
_FILLERS = _set("grand general geral regions regiones ages edades sexes sexos pais las los")


def fold(text: str) -> str:
    """Text in lower case, without accents or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("’", "'"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


def words(text: str) -> set[str]:
    """The words of 'New_cases', 'casosNuevos' or 'Año'."""
    return set(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def says(text: str, vocabulary: frozenset[str]) -> bool:
    """Whether the text has one of these words."""
    return not vocabulary.isdisjoint(words(text))


def names_cases(header: str) -> bool:
    """Whether a header means cases: 'casos nuevos' and 'count' do, 'Nuevo León' does not."""
    found = words(header)
    if found & (OUTCOMES | RATES):
        return False
    if found >= {"case", "count"}:
        return True
    return bool(found & CASES) or (bool(found) and found <= NEW | CUMULATIVE | AMOUNT)


def place_rank(header: str) -> int | None:
    """How small a kind of place the header names, from 0; None if it names no place."""
    found = words(header)
    return next((rank for rank, kind in enumerate(PLACES) if found & kind), None)


def is_grand_total(label: str) -> bool:
    """Whether a label means everything: 'Total general', but not 'Total Norte'."""
    found = words(label)
    return bool(found & _WHOLE) and found <= _WHOLE | _FILLERS


def is_total(label: str) -> bool:
    """Whether a label means a total or a subtotal."""
    return says(label, TOTAL) or is_grand_total(label)


def is_footnote(cell: str) -> bool:
    """Whether a row that starts with this cell is a remark."""
    first = re.match(r"(\w+) ?\d*:", cell)
    return bool(re.match(r"[*†]|# ", cell) or (first and fold(first[1]) in REMARKS))
