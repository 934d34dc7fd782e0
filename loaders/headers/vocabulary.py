"""The words that people use for our tables, columns, units and answers, whichever planner they are for."""

import re
import unicodedata
from functools import lru_cache

from planner.loaders.cells.numbers import CURRENCY


def _each(words: str, value: float) -> dict[str, float]:
    return dict.fromkeys(words.split(), value)


SECONDS = (
    _each("seconds second secs sec s 秒", 1)
    | _each("minutes minute mins min 分钟 分", 60)
    | _each("hours hour hrs hr h 小时", 3600)
)
METRES = (
    _each("m metres meters metre meter 米", 1)
    | _each("km kms kilometres kilometers 公里 千米", 1000)
    | _each("mi miles", 1609.344)
)
KILOGRAMS = (
    _each("kg kgs kilograms 公斤 千克", 1)
    | _each("g grams 克", 0.001)
    | _each("t tonnes 吨", 1000)
    | _each("lb lbs", 0.45359237)
)
SPEEDS = _each("kmh km/h kph", 1) | _each("mph", 1.609344)
UNITS = SECONDS | METRES | KILOGRAMS | SPEEDS
FLAGS = _each("yes y true t 1 1.0 1,0 x ✓ ✔ 是 ja wahr oui vrai si sí sim verdadero", True) | _each(
    "no n false f 0 0.0 0,0 否 nein falsch non faux não falso", False
)

COLUMNS = {
    "from": "origin source src orig from_city from_place from_station from_junction from_node origin_city "
    "start_station start_node pickup pickup_location 起点 始发地 出发地 出发城市 发货地 发货城市 始发站",
    "to": "destination dest dst target to_city to_place to_station to_junction to_node destination_city "
    "end_station end_node dropoff dropoff_location 终点 目的地 到达地 到达城市 收货地 收货城市 终点站",
    "lon": "longitude lng long 经度",
    "lat": "latitude 纬度",
    "x": "easting x_m x_coord x_coordinate",
    "y": "northing y_m y_coord y_coordinate",
    "name": "名称 名字",
    "city": "城市",
    "order": "订单 订单号 订单编号",
    "commodity": "product 商品 商品编号",
    "category": "类别 品类",
    "amount": "数量",
    "weight_kg": "重量 重量kg",
    "placed": "下单时间",
    "due": "due_date delivery_date promised_date",
    "urgent": "加急 是否加急",
    "mode": "transport_mode 运输方式",
    "departs": "出发时间 发车时间",
    "capacity": "max_load 容量",
    "at": "start start_location start_place",
    "earliest": "window_start tw_start 最早送达",
    "latest": "window_end tw_end 最晚送达 截止时间",
    "speed_kmh": "max_speed speed_limit 速度 限速",
}
OPPOSITES = {"oneway": "two_way both_ways bidirectional 双向"}
KEYS = "id 编号"
ID_ENDINGS = "id no number code index"
DURATIONS = "duration travel_time driving_time drive_time transit_time 时长 用时"
LENGTHS = "distance 长度 距离"
TABLES = {
    "orders": "订单",
    "cities": "城市",
    "commodities": "商品",
    "services": "班次 时刻表",
    "roads": "道路",
    "junctions": "路口",
    "couriers": "骑手 快递员",
    "deliveries": "配送",
    "stations": "站点",
}
MODES = (
    "plane airplane aeroplane aircraft air flight ship boat sea ferry barge train rail railway "
    "truck lorry van bus drone 飞机 航空 轮船 海运 火车 铁路 卡车 货车"
)
_TOTAL = r"(?i)^((grand |sub-? ?)?totals?|totale|totaal|sum|summe|gesamt|average|count|[合总小共] *计|平均)"
TOTALS = _TOTAL + r"\s*([:：].*|\(.*\)|\d+ \pL+)?$"
WORDY_TOTALS = _TOTAL + r"( .*)$"  # or a firm's name, as Total Energies
FOOTNOTES = (
    r"(?i)^(source|notes?|备注|注)[:：]|^(generated|exported|printed|end of) |^\(?\d+ (rows?|records?)\b"
)

# A remark that says nothing of what the column means, unlike a unit.
REMARKS = (
    rf"optional|required|yes */ *no|y */ *n|1 */ *0|0 */ *1|deg|degrees|°|wgs ?84|steps?|{CURRENCY}"
    r"|(yyyy-mm-dd ?)?(hh?:mm(:ss)?)?"
)
_REMARK = re.compile(rf"[(\[] *({REMARKS}) *[)\]]|[ _](usd|eur|gbp|cny|rmb)$")


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def spaced(text: str) -> str:
    return " ".join(words(text[:200])).casefold()


@lru_cache(20_000)
def key(text: str) -> str:
    """The same for `Cost per kg`, `COST_PER_KG`, `costPerKg` and `cost/kg`."""
    bare = _REMARK.sub("", unicodedata.normalize("NFKC", text[:200]).casefold())
    return "".join(word for word in words(bare) if word != "in").replace("perk", "k")


def singular(word: str) -> str:
    return word[:-3] + "y" if word.endswith("ies") else word.removesuffix("s")
