"""Text as people save it. Each expected value is typed here beside the text that holds it."""

import re

import numpy as np
import pandas as pd
import pytest

from drivennet import ParameterError
from drivennet.files import read_matrix, read_series

nan = np.nan
VALUES = [[1.5, -2000.25], [0.25, 1234.5], [-0.75, 3.0], [2.5, 0.5], [0.125, -7.5]]
BODY = "0,1.5,-2000.25\n0.5,0.25,1234.5\n1,-0.75,3\n1.5,2.5,0.5\n2,0.125,-7.5\n"
CLEAN = "time,left,right\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "double spaced": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "  " + CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "tabs and spaces": CLEAN.replace(",", " \t\t"),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "german": GERMAN,
    "german with spaces": GERMAN.replace(";", " "),
    "german in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "thousands points": GERMAN.replace("2000", "2.000").replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("2000", "2\xa0000").encode("cp1252"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "minus sign": CLEAN.replace("-", "−"),
    "fortran": CLEAN.replace("1234.5", "1.2345D+03"),
    "title": 'The 5" laser, run 3\n\n' + CLEAN,
    "padded title": "Laser,,\n,,\n" + CLEAN,
    "details": "Rate,100,Hz\nDate,2024-01-13\n2024-01-13\n" + CLEAN,
    "hint for Excel": "sep=;\n" + GERMAN,
    "comments": "# made 2024, 1, 2\n" + CLEAN.replace("\n1,", " # odd\n% pause\n1,"),
    "header in a comment": "# run 3\n# " + CLEAN.replace(",", " "),
    "units": "time,left,right\ns,mV,mV\n" + BODY,
    "no units": "time,left,right\n-,-,-\n" + BODY,
    "year above": "2024\n" + CLEAN,
    "markdown": "|"
    + CLEAN.replace("right\n", "right\n---,---,---\n")
    .replace(",", " | ")
    .replace("\n", "|\n|")[:-1],
    "groups": ",probe,probe\n" + CLEAN,
    "empty rows": CLEAN.replace("\n1,", "\n\n,,\n  \n1,") + ",,\n\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "\nTotal,3.625,-769.75\nEnd of export\n",
    "labels": "".join(
        f"{label},{line}\n" for label, line in zip(["who", *"abcde"], CLEAN.split(), strict=True)
    ),
    "pandas": pd.DataFrame(
        np.c_[np.arange(5) / 2, VALUES], columns=["time", "left", "right"]
    ).to_csv(),
    "R": '"time" "left" "right"\n'
    + "".join(f'"{k}" {line}\n' for k, line in enumerate(BODY.split(), 1)).replace(",", " "),
    "newest first": "time,left,right\n" + "\n".join(BODY.split()[::-1]),
    "across": "time,0,0.5,1,1.5,2\nleft,1.5,0.25,-0.75,2.5,0.125\nright,-2000.25,1234.5,3,0.5,-7.5",
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_result(saved, form):
    series = read_series(saved(SAME[form]))
    assert series.values.tolist() == VALUES
    assert (series.columns, series.time_name) == (("left", "right"), "time")
    assert series.times.tolist() == [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe µV", "cp1252"),
        ("Напряжение на входе", "cp1251"),
    ],
)
def test_a_legacy_encoding_keeps_the_name(saved, name, encoding):
    series = read_series(saved(f"{name}\n1.5\n0.5\n".encode(encoding)))
    assert (series.columns, series.values.tolist()) == ((name,), [[1.5], [0.5]])


RAMP = "".join(f"{k}\n" for k in range(12))
WAVE = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]
UNEVEN = "".join(f"{k * k + 0.5},{value}.5\n" for k, value in enumerate(WAVE))


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        (RAMP, {}, [range(12)]),
        ("t\n" + RAMP, {}, [range(12)]),
        ("".join(f"{k},{k / 4}\n" for k in range(12)), {}, [np.arange(12) / 4]),
        ("86 141 95 41 22", {}, [[86, 141, 95, 41, 22]]),
        ("86,141,95,41,22", {}, [[86, 141, 95, 41, 22]]),
        ("860,141,950,410\n", {}, [[860, 141, 950, 410]]),
        ('Laser\n""\n86\n41\n', {}, [[86, 41]]),
        ("3 2\n5 1 4\n2 7 3\n1 1 8\n", {}, [[5, 2, 1], [1, 7, 1], [4, 3, 8]]),
        ("Rate,100\n\nname,x\na,5\nb,3\n", {}, [[5, 3]]),
        ("5Hz,10Hz\n5,1\n3,2\n", {}, [[5, 3], [1, 2]]),
        ("86\n\n141\n95\n", {}, [[86, 141, 95]]),
        ("86\n\n141\n", {"empty_rows": "missing", "keep_missing": True}, [[86, nan, 141]]),
        ('x\n86\n""\n141\n', {"keep_missing": True}, [[86, nan, 141]]),
        ("NaN\n86\n#N/A\n141\n-\n", {"keep_missing": True}, [[nan, 86, nan, 141, nan]]),
        ("a,b\n,1\n2\n3,n/a\n4,5\n", {"keep_missing": True}, [[nan, 2, 3, 4], [1, nan, nan, 5]]),
        ("t,x\n0,2\n1,\n4,10\n", {"missing": "interpolate"}, [[2, 4, 10]]),
        ("t,x\n0,2\n1,inf\n4,10\n", {"missing": "drop"}, [[2, 10]]),
        ("Wert\n1,5\n2\n-3,25\n", {}, [[1.5, 2, -3.25]]),
        ("1,5\n0,05\n", {}, [[1.5, 0.05]]),
        ("1,5\n7,25\n", {"decimal": "comma"}, [[1.5, 7.25]]),
        ("1,5\n7,25\n", {"decimal": "point"}, [[1, 7], [5, 25]]),
        ("a,b\n1,5\n7,25\n", {}, [[1, 7], [5, 25]]),
        ("".join(f"{k},{value}\n" for k, value in enumerate(WAVE)), {}, [WAVE]),
        ("1.234\n5.678\n", {}, [[1.234, 5.678]]),
        ("1.234\n987\n", {"decimal": "comma"}, [[1234, 987]]),
        ("x\n1,234\n987\n", {"decimal": "point"}, [[1234, 987]]),
        ("a;b\n" + "7;0\n" * 600 + "1,5;2\n", {"columns": "a"}, [[7] * 600 + [1.5]]),
        (
            "0,1,2\n.5,.1,.2\n.3,.9,.4\n.1,.2,.3\n",
            {},
            [[0.5, 0.3, 0.1], [0.1, 0.9, 0.2], [0.2, 0.4, 0.3]],
        ),
        (",0\n0,86\n1,41\n2,95\n", {}, [[86, 41, 95]]),
        ("time,1,2\n0,5,6\n1,3,2\n", {}, [[5, 3], [6, 2]]),
        ("T,x\n20,1\n21,3\n19,2\n", {}, [[20, 21, 19], [1, 3, 2]]),
        ("year,month,x\n1999,11,5\n1999,12,3\n2000,1,4\n", {}, [[5, 3, 4]]),
        ("Time (s)  U (mV)\n0 5\n1 3\n", {"columns": "U (mV)"}, [[5, 3]]),
        ("5 1 4\n2 7 3\n", {"orientation": "time-across"}, [[5, 1, 4], [2, 7, 3]]),
        ("5 1 4\n2 7 3\n", {"orientation": "time-down", "columns": "3,1"}, [[4, 3], [5, 2]]),
        (CLEAN, {"columns": ["RIGHT", 1]}, [[row[1] for row in VALUES], [0, 0.5, 1, 1.5, 2]]),
        (CLEAN, {"columns": "2-3"}, np.transpose(VALUES)),
        (CLEAN + CLEAN, {"lines": "7:"}, np.transpose(VALUES)),
        (UNEVEN, {"columns": 2}, [np.add(WAVE, 0.5)]),
        ("a,b\n1,5\n7,oops\n3,2\n", {"columns": "a"}, [[1, 7, 3]]),
    ],
)
def test_the_columns_that_are_read(saved, text, options, values):
    np.testing.assert_array_equal(read_series(saved(text), **options).values.T, values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n7,25\n", r"line 1 reads '1,5'.*decimal='comma'.*decimal='point'"),
        ("1.234\n987\n", r"line 1, column 1 holds '1.234'.*decimal='comma' to read 1234"),
        ("a;b\n1.234;5\n2.345;6\n", r"line 2, column 1 holds '1.234'.*decimal="),
        ("a\tb\n5\t1,234\n6\t2,345\n", r"line 2, column 2 holds '1,234'.*decimal="),
        ("a;b\n0.5;1,5\n0.7;2,5\n", r"line 2, column 'b' holds '1,5'.*decimal='comma'"),
        ("a,b\n1,5,2,25\n3,5,4,75\n", r"line 1 has 2 names, and line 2 has 4 cells"),
        ("5 1 4\n2 7 3\n", r"2 rows and 3 columns.*orientation='time-across'"),
        (UNEVEN, r"column 1 runs one way.*columns="),
        ("".join(f"{k // 2} {k % 3}\n" for k in range(20)), r"column 1 runs one way"),
        ("".join(f"{k % 50} {k % 3}\n" for k in range(100)), r"column 1 runs one way"),
        (CLEAN.replace("0.25,", ","), r"line 3, column 'left' has no value.*missing='interpolate'"),
        (CLEAN[:-6], r"line 6, column 'right' has no value"),
        (CLEAN.replace("2.5", "inf"), r"line 5, column 'left' is inf"),
        (CLEAN.replace("\n0,1.5", "\n0,about 1.5"), r"line 2, column 'left' holds 'about 1.5'"),
        (BODY.replace("0,1.5", "0,about 1.5"), r"line 1, column 2 holds 'about 1.5'"),
        (CLEAN.replace("-0.75", "(0.75)"), r"line 4, column 'left' holds '\(0.75\)'"),
        (CLEAN.replace("2.5", "10²"), r"line 5, column 'left' holds '10²'"),
        (CLEAN.replace("2.5", "2,5"), r"line 5 has 4 cells.*lines=':4'"),
        (CLEAN + CLEAN, r"line 7, column 'left' holds 'left'.*lines="),
        (CLEAN + BODY, r"time goes back at line 7, column 'time'.*columns="),
        ("t,unit,x\n0,a,1\n0,b,5\n1,a,2\n1,b,3\n", r"time repeats at line 3"),
        ("a,b\n1,5 mV\n7,3 mV\n", r"line 2, column 'b' holds '5 mV'"),
        ("time,x\n0,on\n1,off\n", r"no signal in column 'time' \(times\), column 'x' \(text\)"),
        ("# name: a\n1\n2\n# name: b\n3\n", r"line 4 starts a second variable"),
        ("time,left\n", r"no rows of numbers"),
        ("\n \n", r"nothing in it"),
        ("x\n1\n\x1b[2Jgone\n2\n", r"holds '\\x1b\[2Jgone'"),
    ],
)
def test_a_doubt_names_its_cause_and_place(saved, text, message):
    with pytest.raises(ParameterError, match=message) as caught:
        read_series(saved(text))
    assert "data.csv" in str(caught.value) and str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ("2024-02-28|2024-02-29|2024-03-02", [0, 86400, 259200]),
        (
            "2024-03-31T01:59:59+01:00|2024-03-31T03:00:00+02:00|2024-03-31T03:00:01.5+02:00",
            [0, 1, 2.5],
        ),
        ("31.01.2024 23:59:59|01.02.2024 00:00:00|01.02.2024 00:00:01", [0, 1, 2]),
        ("1/31/2024 11:00 AM|1/31/2024 12:00 PM|1/31/2024 1:00 PM", [0, 3600, 7200]),
        ("31 Jan 2024|1 Feb 2024|2 Feb 2024", [0, 86400, 172800]),
        ("2024-01|2024-02|2024-03", [0, 31 * 86400, 60 * 86400]),
        ("23:59:59.5|00:00:00|00:00:00.5", [0, 0.5, 1]),
        ("2024-01-01,23:00|2024-01-02,00:00|2024-01-02,01:00", [0, 3600, 7200]),
        ("01/01/2024|01/02/2024|01/03/2024", None),  # days or months
        ("12:30|12:31|12:32", None),  # minutes or seconds
        ("12:00:00|12:00:00|12:00:01", None),  # a coarse clock
    ],
)
def test_dates_and_clocks_become_seconds(saved, stamps, seconds):
    rows = zip(stamps.split("|"), (1.5, 0.5, 2.5), strict=True)
    series = read_series(saved("".join(f"{stamp},{value}\n" for stamp, value in rows)))
    assert series.values.tolist() == [[1.5], [0.5], [2.5]]
    assert (series.times if seconds is None else series.times.tolist()) == seconds


def test_dates_without_marks_are_no_plain_numbers(saved):
    series = read_series(saved("date,x\n20240131,5\n20240201,3\n"))
    assert (series.times.tolist(), series.time_unit) == ([0, 86400], "s")


def test_a_missing_time_is_a_gap_too(saved):
    path = saved("t,x\n0,5\n,3\n2,4\n")
    np.testing.assert_array_equal(read_series(path, keep_missing=True).times, [0, nan, 2])
    with pytest.raises(ParameterError, match="time is missing at line 3"):
        read_series(path)


def test_row_numbers_are_no_times_and_rounded_times_are(saved):
    wave = np.sin(np.arange(300))
    assert read_series(saved("".join(f"{k + 1} {x}\n" for k, x in enumerate(wave)))).times is None
    series = read_series(saved("".join(f"{k / 30:.2f} {x}\n" for k, x in enumerate(wave))))
    assert series.times[:3].tolist() == [0, 0.03, 0.07] and series.columns == ("2",)


def test_the_description_says_what_was_set_aside(saved):
    text = "Run \x1b[0m\n\nn,who,t,a,b\n1,x,0,5,1\n\n2,y,2,3,2\nThe end\n"
    assert read_series(saved(text), columns="a").description.partition(": ")[2] == (
        "2 samples of column 'a'; set aside column 'n' (row numbers), column 'who' (text), "
        "column 't' (times), column 'b' (not chosen); set aside line 1 ('Run \\x1b[0m'); "
        "set aside the footer from line 7 ('The end'); "
        "skipped 1 empty row from line 5 on (empty_rows='missing' makes gaps of them)"
    )


MATRIX = [[0, 1, 2], [0.5, 0, -1], [3, 0.25, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n0.5,0,-1\n3,0.25,0\n",
        "W\n0;1;2\n0,5;0;-1\n3;0,25;0\n",
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        pd.DataFrame(MATRIX).to_csv(header=False),
        pd.DataFrame(MATRIX).to_csv(index_label="unit"),
        pd.DataFrame(MATRIX, list("abc"), list("abc")).to_csv(),
        pd.DataFrame(MATRIX, list("abc"), list("abc")).to_csv(index_label=False),
        pd.DataFrame(MATRIX, [17, 5, 230], [17, 5, 230]).to_csv(),
        pd.DataFrame(MATRIX, [17, 5, 230], [17, 5, 230]).to_csv(index_label="unit"),
        pd.DataFrame(MATRIX, list("abc")).to_csv(),
        pd.DataFrame(MATRIX, list("abc"), list("abc"))[list("cab")].to_csv(),
        "c,b,a,\n2,1,0,a\n-1,0,0.5,b\n0,0.25,3,c\n",
    ],
)
def test_a_matrix_loses_its_labels(saved, text):
    assert read_matrix(saved(text)).tolist() == MATRIX


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5,2\n,4\n", "line 2, column 1 has no value"),
        ("1.5,2\n3,x4\n", "line 2, column 2 holds 'x4'"),
    ],
)
def test_a_doubtful_matrix_is_refused(saved, text, message):
    with pytest.raises(ParameterError, match=message):
        read_matrix(saved(text))
