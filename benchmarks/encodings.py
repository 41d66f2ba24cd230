"""How often is a list in a legacy encoding read rightly?

The names are model-written.
"""

from __future__ import annotations

from random import Random

from benchmarks.measure import Setup, heading, row
from sawplan.read.grid.file import decode

ENGLISH = "name;length;width;quantity"
# An encoding, a header, and names
LISTS = [
    (
        "cp1252",
        "Bezeichnung;Länge;Breite;Anzahl",
        "Tür links,Füllung,Sockelblende weiß,Rückwand,Stütze,Träger oben,Fußleiste",
    ),
    (
        "cp1252",
        "Pièce;Longueur;Largeur;Quantité",
        "Côté gauche,Étagère,Façade,Séparation,Tablette arrière,Fileur tête,Entrée",
    ),
    ("cp1252", "Pieza;Largo;Ancho;Cantidad", "Cajón,Zócalo,Entrepaño,División,Travesaño,Puerta pequeña,Lámina"),
    (
        "cp1252",
        "Peça;Comprimento;Largura;Quantidade",
        "Divisória,Rodapé,Gavetão,Tampo aéreo,Reforço,Vão livre,Travessa média",
    ),
    (
        "cp1250",
        "Nazwa;Długość;Szerokość;Ilość",
        "Półka,Wieniec górny,Cokół,Ściana tylna,Przegroda mała,Łącznik,Trawers środkowy",
    ),
    ("cp1250", "Název;Délka;Šířka;Počet", "Dvířka,Záda,Příčka,Čelo zásuvky,Výztuha,Půda,Police střední"),
    ("cp1250", "Megnevezés;Hossz;Szélesség;Darab", "Ajtó,Hátlap,Tető,Fiókelő,Összekötő,Lábazat,Merevítő"),
    ("cp1254", "Parça;Boy;En;Adet", "Çekmece önü,Üst tabla,Sağ yan,Kayıt,Arkalık,Bölme,Işık bandı"),
    (
        "cp1251",
        "Деталь;Длина;Ширина;Количество",
        "Боковина,Полка малая,Распорка,Накладка,Фальшпанель,Карниз,Вставка левая",
    ),
    ("cp1251", "Назва;Довжина;Ширина;Кількість", "Полиця,Стільниця,Двері ліві,Перемичка,Накладка,Шухляда,Стійка"),
    ("cp1255", "שם;אורך;רוחב;כמות", "מדף עליון,דלת ימין,גב ארון,מחיצה,חזית מגירה,סוקל,קושרת"),
    ("cp1256", "الاسم;الطول;العرض;الكمية", "رف علوي,باب أيسر,ظهر,قاطع,واجهة درج,قاعدة,عارضة"),
    ("gb18030", "名称;长度;宽度;数量", "左侧板,活动层板,抽屉面,踢脚线,收口条,中竖板,拉条"),
    ("big5", "名稱;長度;寬度;數量", "左側板,活動層板,抽屜面,踢腳線,收口條,中立板,拉條"),
    ("cp932", "部品名;長さ;幅;数量", "側板,可動棚,引き出し前板,台輪,仕切り,幕板,フィラー"),
    ("cp949", "부품명;길이;폭;수량", "좌측판,이동선반,서랍 앞판,걸레받이,칸막이,보강대,마감재"),
]
DRAWS = 10


def encodings(setup: Setup) -> None:
    """320 lists in legacy encodings, half of them with an English header."""
    heading("Encodings", ["rows", "right", "wrong"])
    for num_rows in (1, 3, 7):
        rng, results = Random(num_rows), []
        for encoding, header, names in LISTS * DRAWS:
            for first in (header, ENGLISH):
                lines = [f"{name};{rng.randrange(200, 2000)};560;2" for name in rng.sample(names.split(","), num_rows)]
                text = "\r\n".join([first, *lines])
                results.append(decode(text.encode(encoding), "list", None).text == text)
        row(num_rows, results.count(True), results.count(False))
