"""The one table of names: headers and cell values in English, Chinese, German, French, Spanish, Italian and Russian.

Letter case, accents, spaces and punctuation do not count. Where a file has two columns for one field, the name
that comes first here wins.
"""

from __future__ import annotations

import unicodedata
from functools import lru_cache


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("№", "no").replace("º", "")).casefold()
    return "".join(character for character in text if character.isalnum() or character == "#")


def _words(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(fold, text.split("|"))))


def _edge(codes: str, sides: str) -> tuple[str, ...]:
    bands = "edge|edging|band|banding|edge band|edge banding|edgeband|eb|kante|chant|canto|bordo|кромка|封边|封边条"
    places = f"{codes}|{sides}".split("|")
    both_ways = (name for band in bands.split("|") for place in places for name in (band + place, place + band))
    return _words("|".join([*both_ways, codes]))


HEADERS: dict[str, tuple[str, ...]] = {
    "length": _words("length|len|lng|lg|l|long|长度|长|長度|長|länge|laenge|longueur|longitud|largo|lunghezza|lungh|длина"),
    "width": _words(
        "width|wid|wd|w|wide|breadth|b|宽度|宽|寬度|寬|breite|largeur|larg|ancho|anchura|larghezza|largh|ширина"
    ),
    "height": _words("height|hgt|ht|h|高度|高|höhe|hoehe|hauteur|alto|altura|altezza|высота"),
    "depth": _words("depth|d|深度|深|tiefe|profondeur|profundidad|fondo|profondità|глубина"),
    "size": _words(
        "size|sizes|dimensions|dimension|lxw|wxl|wxh|hxw|txwxl|lxwxt|lxb|length x width|尺寸|规格|maße|maß|abmessungen|abmessung|format|medidas|"
        "dimensiones|dimensioni|misure|размер|размеры|габариты"
    ),
    "thickness": _words(
        "thickness|thick|thk|th|t|material thickness|厚度|厚|板厚|dicke|stärke|staerke|materialstärke|épaisseur|ép|"
        "espesor|grosor|grueso|spessore|spess|sp|esp|толщина|толщ"
    ),
    "quantity": _words(
        "quantity|qty|qnty|quant|copies|item num|count|pcs|pieces|number of pieces|number of parts|no of pieces|"
        "no of parts|no off|how many|in stock|on hand|available|sheets|数量|數量|件数|片数|块数|张数|个数|库存|anzahl|anz|"
        "menge|stück|stueck|stückzahl|stk|bestand|quantité|qté|nb|nombre de pièces|cantidad|cant|unidades|uds|piezas|"
        "quantità|qtà|pezzi|количество|кол-во|кол|шт|штук|amount|q"
    ),
    "id": _words(
        "part id|item id|id|part #|part no|part number|part code|item no|item #|item number|产品id|零件编号|部件编号|板件编号|编号|"
        "编码|teile-id|teilenummer|teil nr|code|código|codice|код|артикул|ref|reference|référence|referencia|riferimento|"
        "no|nr|#|number|num|n|pos|position|序号|nummer|numéro|número|номер|no пп|поз|позиция"
    ),
    "name": _words(
        "part name|name|designation|label|part|description|desc|component|item|piece|panel|title|名称|名稱|部件名称|零件名称|"
        "板件名称|部件|零件|板件|品名|bezeichnung|benennung|bauteil|teil|beschreibung|nom|pièce|libellé|nombre|designación|"
        "pieza|descripción|denominación|etiqueta|nome|designazione|descrizione|pezzo|denominazione|наименование|"
        "название|деталь|определение|имя|обозначение|описание"
    ),
    "material": _words(
        "material code|material|material name|mat|board|sheet material|stock|wood|species|holzart|essence|材质|材質|材料|材质名称|材料名称|板材|原片材质|materialcode|"
        "materialname|werkstoff|platte|matière|matériau|matériaux|nom de la matière|nombre del material|tablero|"
        "materiale|nome del materiale|nome materiale|материал|имя материала|название материала"
    ),
    "colour": _words("colour|color|decor|finish|颜色|花色|farbe|dekor|couleur|coloris|acabado|colore|finitura|цвет|декор"),
    "material_type": _words(
        "material type|board type|sheet type|材质类型|材料类型|materialtyp|materialart|type de matière|type de la matière|tipo de material|"
        "tipo di materiale|tipo materiale|тип материала"
    ),
    "type": _words("type|kind|category|类型|typ|art|tipo|тип"),
    "order": _words(
        "order|order no|order number|order id|order #|job|job no|project|customer|订单|订单号|订单编号|auftrag|auftragsnummer|"
        "auftrag nr|kommission|commande|pedido|orden|ordine|commessa|заказ|номер заказа|no заказа"
    ),
    "grain": _words(
        "grain|grain direction|grain dir|grained|has grain|grain match|match grain|纹理|纹路|纹向|木纹|纹理方向|maserung|faserrichtung|maserrichtung|"
        "maserungsrichtung|struktur|fil|sens du fil|veinage|veta|dirección de la veta|sentido de la veta|venatura|vena|"
        "текстура|направление текстуры|направление волокон|волокна"
    ),
    "can_rotate": _words(
        "can rotate|rotate|rotation|rotatable|allow rotation|rotation allowed|may rotate|can turn|may turn|turn|可旋转|旋转|"
        "允许旋转|是否旋转|是否可旋转|drehbar|drehen|pivoter|rotation autorisée|girar|rotar|rotación|girable|ruota|ruotare|"
        "rotazione|ruotabile|поворот|вращение|вращать|можно вращать"
    ),
    "fixed": _words(
        "oriented|no rotation|no rotate|do not rotate|fixed|locked|lock grain|grain lock|不可旋转|禁止旋转|nicht drehen|"
        "nicht drehbar|orienté|no girar|не вращать"
    ),
    "enabled": _words("enabled|active|include|启用|aktiv|actif|activé|activo|habilitado|attivo|abilitato|включено"),
    "disabled": _words("disabled|exclude|skip|禁用|deaktiviert|désactivé|deshabilitado|disabilitato|отключено"),
    "edge_l1": _edge("L1|长1|Д1", "length 1|long 1|bottom|front|länge 1|unten|vorne|vorn|longueur 1|avant|longitud 1|"
                     "largo 1|lunghezza 1|длина 1|по длине 1|长度1|前|下"),
    "edge_l2": _edge("L2|长2|Д2", "length 2|long 2|top|back|rear|länge 2|oben|hinten|longueur 2|arrière|longitud 2|"
                     "largo 2|lunghezza 2|длина 2|по длине 2|长度2|后|上"),
    "edge_w1": _edge("W1|B1|宽1|Ш1", "width 1|short 1|left|breite 1|links|largeur 1|gauche|ancho 1|larghezza 1|"
                     "ширина 1|по ширине 1|宽度1|左"),
    "edge_w2": _edge("W2|B2|宽2|Ш2", "width 2|short 2|right|breite 2|rechts|largeur 2|droit|droite|ancho 2|"
                     "larghezza 2|ширина 2|по ширине 2|宽度2|右"),
    "banding": _words("banding|edge banding|edging|edges|edge|封边|kanten|kante|chants|cantos|bordi|кромка"),
    "unit": _words("unit|units|uom|单位|einheit|unité|unidad|unità|единица|ед изм"),
    "cost": _words(
        "cost|price|unit cost|unit price|cost per sheet|price per sheet|价格|单价|成本|preis|kosten|prix|coût|precio|coste|"
        "costo|prezzo|цена|стоимость"
    ),
    "offcut": _words("offcut|is offcut|remnant|leftover|余料|rest|reststück|chute|retal|sobrante|sfrido|остаток|обрезок"),
}  # fmt: skip

# Words that may stand before or after a header's name
SAWN = _words(
    "raw|cutting|cut|sawn|saw|rough|原始|开料|下料|裁切|zuschnitts|zuschnitt|roh|de débit|débit|brute|brut|de coupe|coupe|cruda|"
    "crudo|bruta|bruto|de corte|corte|grezza|grezzo|di taglio|taglio|пильная|пильный|заготовки|распила|раскроя"
)
FINISHED = _words(
    "finished|finish|final|net|成品|完成|fertig|finie|fini|finale|acabada|terminada|finita|finito|чистовая|чистовой|готовая"
)
FILLERS = _words(
    "part|item|panel|piece|sheet|board|stock|size|dimensions|of|required|产品|零件|部件|板件|尺寸|teile|teil|platten|maße|maß|"
    "детали|листа|размер"
)

UNITS = {
    name: unit
    for unit, names in {
        "mm": "mm|millimetres|millimeters|millimetre|millimeter|milímetros|millimetri|мм|毫米",
        "cm": "cm|centimetres|centimeters|centimetre|centimeter|zentimeter|centímetros|centimetri|см|厘米|公分",
        "m": "m|metres|meters|metre|meter|metros|metri|м|米",
        "in": "in|ins|inch|inches|zoll|pouces|pouce|po|pulgadas|pulg|pollici|дюйм|дюймы|дюймах|英寸",
        "ft": "ft|feet|foot",
    }.items()
    for name in _words(names)
}

YES = _words("yes|y|true|t|1|x|on|是|有|可|可以|ja|j|wahr|oui|o|vrai|sí|s|verdadero|vero|да|д|истина")
NO = _words("no|n|false|f|0|off|none|n/a|否|无|不|不可|nein|falsch|keine|kein|ohne|non|faux|aucun|sans|falso|ninguno|sin|"
            "nessuno|nessuna|нет|н|ложь|без")  # fmt: skip
ALONG = _words(
    "length|l|long|lengthwise|along|along length|with|长|长度|顺纹|längs|länge|laengs|longueur|en long|largo|longitud|"
    "longitudinal|lunghezza|longitudinale|вдоль|длина|по длине"
)
ACROSS = _words(
    "width|w|2|widthwise|across|along width|cross|crosswise|short|宽|宽度|quer|breite|largeur|en travers|ancho|"
    "transversal|larghezza|trasversale|поперёк|ширина|по ширине"
)
VERTICAL = _words("vertical|v|vert|height|竖|竖纹|纵|纵向|纵纹|vertikal|senkrecht|verticale|вертикально|вертикальная")
HORIZONTAL = _words("horizontal|h|horiz|横|横纹|横向|waagerecht|horizontale|orizzontale|горизонтально|горизонтальная")
NO_GRAIN = _words("no grain|any|either|free|无纹|无纹理|egal|beliebig|libre|libera|любое")
AS_MATERIAL = _words("same as material|as material|material|default|auto")
ALL = _words("all|all sides|all round|4|四边|alle|rundum|tous|todos|tutti|все")
UNLIMITED = _words("unlimited|any|inf|infinite|无限|unbegrenzt|illimité|ilimitado|illimitato|неограниченно")

PANELS = _words(
    "sheet goods|sheet good|input panel|板材|人造板|plattenmaterial|plattenwerkstoff|platte|panneau|panneaux|tablero|panel|"
    "pannello|pannelli|листовой|листовой материал|листовые материалы"
)
NOT_PANELS = _words(
    "hardware|input hardware|labour|labor|input labour|input labor|input edging|edge banding|edging|solid wood|dimensional|"
    "dimensional lumber|dimensioned lumber|rough lumber|lumber|other items|五金|五金件|封边|实木|beschlag|beschläge|zubehör|kantenmaterial|massivholz|quincaillerie|accessoire|"
    "chant|bois massif|barre|herraje|herrajes|accesorio|madera maciza|ferramenta|accessorio|legno massello|фурнитура|"
    "кромка|массив"
)
TOTALS = _words(
    "total|totals|subtotal|grand total|sum|合计|总计|小计|总数|summe|gesamt|gesamtsumme|zwischensumme|totaux|somme|suma|totale|"
    "totali|итого|всего|сумма"
)
STOCK_SHEETS = _words(
    "stock|stock sheets|sheets|boards|materials|inventory|库存|板材|platten|lager|panneaux|tableros|склад"
)
STOCK_HEADINGS = _words(
    "stock|stock sheets|stock list|sheets in stock|inventory|库存|lager|lagerbestand|existencias|magazzino|склад"
)
VAGUE_NUMBERS = _words("no|nr|n|#|number|num|nummer|numéro|número")  # an id, or just as well a quantity
DITTO = ('"', "''", "〃", "”", "同上", "ditto", "idem", "то же", "-//-")
# A heading with one of these is likely to name the material of the rows below it.
MATERIAL_WORDS = _words(
    "mdf|mfc|osb|hdf|plywood|ply|birch|oak|maple|walnut|melamine|chipboard|板|spanplatte|multiplex|birke|eiche|contreplaqué|"
    "mélaminé|chêne|melamina|roble|truciolare|compensato|лдсп|дсп|мдф|фанера"
)
