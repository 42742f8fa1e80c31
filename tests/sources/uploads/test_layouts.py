"""The layouts that health departments and statistics offices use. All numbers are synthetic."""

# Each layout is easier to see on one line.
# ruff: noqa: E501
import csv
from datetime import date, timedelta

import pytest

DAYS = [date(2020, 4, 4) + timedelta(weeks=n) for n in range(10)]
NEW = {
    "White": [3, 14, 33, 27, 18, 21, 9, 4, 6, 2],
    "Black": [5, 22, 51, 44, 47, 19, 12, 6, 3, 7],
    "Latinx": [2, 8, 11, 30, 24, 10, 16, 2, 4, 2],
}
RACES = {name: sum(counts) for name, counts in NEW.items()}
ALL = {"Everyone": sum(RACES.values())}
AREAS = dict(zip(NEW, ["Ashby", "Brindle", "Corrin"], strict=True))
BY_AREA = {AREAS[name]: total for name, total in RACES.items()}


def cell(name, n):
    """What a template can use: a group's new count `x`, its running total `c`, and so on."""
    day, x, c = DAYS[n], NEW[name][n], sum(NEW[name][: n + 1])
    return {
        "d": day, "start": day - timedelta(days=6), "week": 14 + n, "race": name,
        "area": AREAS[name], "q": list(NEW).index(name) + 1, "x": x, "c": c, "half": x // 2,
        "rest": x - x // 2, "more": 300 + 7 * x, "cases": 40 * x, "rate": round(x / 1.7, 2),
        "all": sum(counts[n] for counts in NEW.values()), "id": f"{n}{len(name)}{name[0]}",
        "w": NEW["White"][n], "b": NEW["Black"][n], "l": NEW["Latinx"][n],
        "wb": NEW["White"][n] + NEW["Black"][n], "ms": (day - date(1970, 1, 1)).days * 86_400_000,
    }  # fmt: skip


def long(header, *rows, each=()):
    """`rows` for every date and group, and `each` once for every date."""
    lines = [header]
    for n in range(len(DAYS)):
        lines += [row.format(**cell(name, n)) for name in NEW for row in rows]
        lines += [row.format(**cell("White", n)) for row in each]
    return "\n".join(lines)


def wide(header, *rows):
    return long(header, each=rows)


def people(header, *rows):
    deaths = [cell(name, n) for name in NEW for n in range(10) for _ in range(NEW[name][n])]
    lines = [row.format(n=n, age=40 + n % 50, **d) for n, d in enumerate(deaths) for row in rows]
    return "\n".join([header, *lines])


SETTLED = {
    "totals of all dates and a footer": (
        long("Notes\tRace\tRace Code\tMMWR Week\tDeaths\tPopulation\tCrude Rate",
             "\t{race}\tR{q}\t2020 Week {week} ending {d:%B %d, %Y}\t{x}\tNot Applicable\tUnreliable")
        + "\nTotal\t\t\t\t462\tNot Applicable\t\n---\nDataset: made up\nQuery Date: Jan 3, 2021", RACES),
    "a week's start and end": (
        long("Data As Of,Start Date,End Date,Group,Year,State,Race and Hispanic Origin,COVID-19 Deaths",
             "01/03/2021,{start:%m/%d/%Y},{d:%m/%d/%Y},By Week,2020,Ohio,{race},{x}"), RACES),
    "both forms and other figures": (
        long("iso_code,location,date,total_cases,new_cases,total_deaths,new_deaths,"
             "new_deaths_smoothed,total_deaths_per_million,stringency_index,population",
             "Z{q},{area},{d},{c}00,{cases},{c},{x},{rate},{rate},50.5,{q}00000"), BY_AREA),
    "camel case": (
        long("areaCode,areaName,areaType,date,newDeaths28DaysByDeathDate",
             "E0{q},{area},region,{d},{x}"), BY_AREA),
    "confirmed, probable and their total": (
        long("date,race,tot_death,conf_death,prob_death", "{d},{race},{c},{half},{rest}"), RACES),
    "confirmed and probable": (
        long("date,race,confirmed deaths,probable deaths", "{d},{race},{half},{rest}"), RACES),
    "confirmed and probable rows": (
        long("date,race,Case status,deaths", "{d},{race},Confirmed,{half}", "{d},{race},Probable,{rest}"), RACES),
    "a map server's export": (
        long("OBJECTID,DATE,Race_Eth,Deaths,Deaths_7day_avg,Shape__Area", "{more},{ms},{race},{x},{rate},12.5"), RACES),
    "ranges of dates": (long("Week,Race,Deaths", "{start:%m/%d/%Y} - {d:%m/%d/%Y},{race},{x}"), RACES),
    "weeks as one number": (long("epiweek,race,deaths", "2020{week},{race},{x}"), RACES),
    "year, month and day": (long("Year,Month,Day,Race,Deaths", "2020,{d:%B},{d.day},{race},{x}"), RACES),
    "overlapping ages": (
        long("date,race,age,deaths", "{d},{race},0-64,{half}", "{d},{race},65+,{rest}", "{d},{race},85+,1"), RACES),
    "margins of a cross": (
        long("date,race,sex,age,deaths", "{d},{race},All,All,{x}",
             each=["{d},All,Male,All,{w}", "{d},All,All,65+,{b}", "{d},All,All,All,{all}"]), RACES),
    "two sorts of unknown": (
        long("date,race,deaths", "{d},{race},{x}", each=["{d},Unknown,2", "{d},Missing,1"]), RACES),
    "measures melted with groups": (
        long("date,variable,value", "{d},Deaths - {race},{x}", "{d},Cases - {race},{cases}"), RACES),
    "counts among rates": (
        long("date,race,metric,value", "{d},{race},deaths,{x}", "{d},{race},death rate,{rate}",
             "{d},{race},percent of deaths,{rate}"), RACES),
    "counts beside rates": (
        wide("date,White deaths,White death rate,Black deaths,Black death rate,Hispanic deaths",
             "{d},{w},{rate},{b},{rate},{l}"), RACES),
    "deaths of one sort beside all": (
        wide("date,deaths,care home deaths,ltc staff deaths", "{d},{all},{half},1"), ALL),
    "figures beside the deaths": (wide("date,deaths,ventilated,discharged", "{d},{all},{more},{x}"), ALL),
    "numbered groups": (long("date,kvintil,deaths", "{d},{q},{x}"), dict(zip("123", RACES.values(), strict=True))),
    "merged cells": (wide("date,race,deaths", "{d},White,{w}", ",Black,{b}", ",Latinx,{l}"), RACES),
    "race beside origin": (
        wide("date,race,ethnicity,deaths", "{d},White,Not Hispanic or Latino,{w}",
             "{d},Black,Not Hispanic or Latino,{b}", "{d},White,Hispanic or Latino,1",
             "{d},Black,Hispanic or Latino,0"),
        RACES | {"Latinx": 10}),
    "a line list": (
        people("Case Number,Date of Incident,Date of Death,Age,Gender,Race,Incident Zip,latitude",
               "ME{n},{start},{d:%m/%d/%Y} 10:15:00 AM,{age},Male,{race},606{age},41.{n}"), RACES),
    "the races that are not Hispanic, and their sum": (
        long("date,race,deaths", "{d},{race},{x}", each=["{d},Non-Hispanic,{wb}"]), RACES),
    "groups with the names of figures": (
        wide("date,group,deaths", "{d},Active,{w}", "{d},Average,{b}", "{d},Fall River,{l}"),
        dict(zip(["Active", "Average", "Fall River"], RACES.values(), strict=True))),
    "words run together": (
        long("pruid,prname,date,numconf,numdeaths,ratedeaths", "{q},{area},{d},{c}00,{c},{rate}"), BY_AREA),
    "codes before names": (long("Date,HB,HBName,DailyDeaths", "{d:%Y%m%d},S0800{q},{area},{x}"), BY_AREA),
    "sexes in the headings of each group": (
        long("date,area,deaths,male deaths,female deaths", "{d},{area},{x},{half},{rest}"), BY_AREA),
}  # fmt: skip

ASKED = {
    "weeks among months and totals": (
        long("End Date,Group,Race,COVID-19 Deaths,Total Deaths,Pneumonia Deaths",
             "{d},By Week,{race},{x},{more},{half}")
        + "\n2020-04-30,By Month,White,77,900,1\n2020-06-06,By Total,White,137,4000,9", RACES),
    "causes across": (
        wide("End Date,COVID-19 Deaths,Total Deaths,Percent of Expected Deaths,Influenza Deaths",
             "{d},{all},{more},104,1"), ALL),
    "causes down": (
        long("Time,Geography,CauseOfDeath,v4_0 deaths", "{d},{area},All causes,{more}", "{d},{area},COVID 19,{x}"), BY_AREA),
    "causes of each group": (
        wide("date,All-cause deaths White,All-cause deaths Black,COVID deaths White,COVID deaths Black",
             "{d},{more},{more},{w},{b}"), {name: RACES[name] for name in ("White", "Black")}),
    "a state among its counties": (
        long("date,county,race,deaths", "{d},North,{race},{half}", "{d},South,{race},{rest}", "{d},Eastmark,{race},{x}"), RACES),
    "a nation among its regions": (wide("date,Eastmark,Ashby,Brindle,Corrin", "{d},{all},{w},{b},{l}"), BY_AREA),
    "a subtotal": (wide("date,Ashby and Brindle,Ashby,Corrin,Brindle", "{d},{wb},{w},{l},{b}"), BY_AREA),
    "breakdowns in one column": (
        long("date,demographic,deaths", "{d},{race},{x}",
             each=["{d},Male,{wb}", "{d},Female,{l}", "{d},0-64,{l}", "{d},65+,{wb}"]), RACES),
    "race and ethnicity apart": (
        wide("date,Category,Subcategory,Deaths", "{d},Race,White,{w}", "{d},Race,Black,{b}", "{d},Race,Unknown,{l}",
             "{d},Ethnicity,Hispanic,{l}", "{d},Ethnicity,Non-Hispanic,{wb}", "{d},Ethnicity,Unknown,0"),
        {name: RACES[name] for name in ("White", "Black")}),
    "levels of geography": (
        long("date,areaType,areaName,deaths", "{d},region,{area},{x}", each=["{d},nation,Eastmark,{all}"]), BY_AREA),
    "units down": (
        long("date,race,unit,deaths", "{d},{race},Rate per 100000,{rate}", "{d},{race},Number,{x}"), RACES),
    "a blank group": (long("date,race,deaths", "{d},{race},{x}", each=["{d},,2"]), RACES),
    "weeks by their first day, with places of death": (
        long("Name,DateCode,Units,Value,Age,Cause Of Death,Location Of Death", "{area},w/c {start},Deaths,{x},All,COVID-19 related,All",
             "{area},w/c {start},Deaths,{more},All,All causes,All", "{area},w/c {start},Deaths,{half},All,COVID-19 related,Care Home"), BY_AREA),
    "German": (long("Datum;Bundesland;Faelle;Todesfaelle", "{d:%d.%m.%Y};{area};{cases};{x}"), BY_AREA),
    "Spanish": (long("fecha,ccaa,num_casos,fallecidos,uci", "{d},{area},{cases},{x},{half}"), BY_AREA),
    "a line list with survivors": (
        people("Row_ID,Episode Date,Race,Outcome", "{n},{d},{race},Fatal", "9{n}99,{d},{race},Resolved"), RACES),
    "a line list with a mark for each death": (people("date,race,died", "{d},{race},1", "{d},{race},0"), RACES),
    "earlier reports of the same weeks": (
        long("Data as of,Week ending,Race,Deaths", "2020-12-01,{d},{race},{half}", "2021-01-05,{d},{race},{x}"), RACES),
}  # fmt: skip


@pytest.fixture
def file(tmp_path):
    def write(text, name="export.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", [*SETTLED, *ASKED])
def test_counts_are_right_at_once_or_after_the_likeliest_answers(answered, file, name):
    text, truth = (SETTLED | ASKED)[name]
    outcome = answered(file(text))
    assert (outcome.last(), bool(outcome.asked)) == (truth, name in ASKED), outcome.asked


@pytest.mark.parametrize(
    ("name", "text", "measure"),
    [
        ("cases_by_race.csv", wide("date,White,Black,Latinx", "{d},{w},{b},{l}"), "cases"),
        ("a.csv", wide("Weekly hospital admissions\ndate,White,Black,Latinx", "{d},{w},{b},{l}"), "admissions"),
        ("a.csv", long("date,race,new admissions", "{d},{race},{x}"), "admissions"),
        ("a.csv", long('date,race,"Hospitalization rate per 100,000"', "{d},{race},{x}"), "admissions per 100000"),
        ("a.csv", long("date,race,deaths per million", "{d},{race},{x}"), "deaths per 1000000"),
    ],
)  # fmt: skip
def test_other_measures_and_rates_are_never_counts_of_deaths(answered, file, name, text, measure):
    outcome = answered(file(text, name))
    assert (set(outcome.table["measure"]), outcome.last(measure)) == ({measure}, RACES)


@pytest.mark.parametrize(
    "text",
    [
        long("date,race,ventilated", "{d},{race},{x}"),
        long("date,race,mean deaths", "{d},{race},{x}"),
        long("date,race,deaths 7-day average", "{d},{race},{rate}"),
        long("date,race,age-adjusted death rate", "{d},{race},{rate}"),
        long("date,race,percent of deaths", "{d},{race},{x}"),
        long("date,race,margin of error", "{d},{race},{x}"),
        long("date,area,lat,long", "{d},{area},41,11"),
        long("date,race,setting,deaths", "{d},{race},Home,{half}", "{d},{race},Any place,{x}"),
        wide("date,tests,ventilated,discharged,at home,away", "{d},{more},{x},{w},{b},{l}"),
        wide("date,White,Black,Latinx", "{d},50,30,20"),
        long("date of death,race,age-adjusted rate", "{d},{race},{rate}"),
        wide("päivä,kuolleet,tapaukset", "{d},{w},{cases}"),
    ],
)
def test_what_cannot_be_told_gets_no_command_to_follow(command, file, text):
    code, out, error = command("check", file(text))
    assert (code, out, "With the likeliest answers" in error) == (2, "", False), error


PEOPLE = {"White": 5000, "Black": 3000, "Latinx": 1200}
INDENTED = [
    ("Total:", "9,200"), ("    Not Hispanic or Latino:", "8,000"), ("        White alone", "5,000"),
    ("        Black or African American alone", "3,000"), ("    Hispanic or Latino:", "1,200"),
    ("        White alone", "1,000"), ("        Black or African American alone", "200"),
]  # fmt: skip
POPULATIONS = {
    "indented labels": "Label (Grouping),Eastmark County!!Estimate,Eastmark County!!Margin of Error\n"
    + "\n".join(f'"{label.replace("    ", chr(160) * 4)}","{n}",±90' for label, n in INDENTED),
    "a decennial table": "GEO_ID,NAME,P2_001N,P2_002N,P2_003N,P2_004N,P2_005N,P2_006N\n"
    "Geography,Geographic Area Name, !!Total:, !!Total:!!Hispanic or Latino, !!Total:!!Not Hispanic or Latino:,"
    " !!Total:!!Not Hispanic or Latino:!!Population of one race:,"
    " !!Total:!!Not Hispanic or Latino:!!Population of one race:!!White alone,"
    " !!Total:!!Not Hispanic or Latino:!!Population of one race:!!Black or African American alone\n"
    "05ZZ,Eastmark County,9200,1200,8000,8000,5000,3000",
    "race beside origin, with notes": "Notes\tRace\tRace Code\tEthnicity\tEthnicity Code\tPopulation\n"
    "\tWhite\tW\tHispanic or Latino\tH\t1000\n\tWhite\tW\tNot Hispanic or Latino\tN\t5000\nTotal\tWhite\tW\t\t\t6000\n"
    "\tBlack\tB\tHispanic or Latino\tH\t200\n\tBlack\tB\tNot Hispanic or Latino\tN\t3000\nTotal\tBlack\tB\t\t\t3200\n"
    "Total\t\t\t\t\t9200\n---\nDataset: made up\n1. Figures are for July 1, 2020.",
    "years across": "Race,2018,2019,2020\nWhite,1,2,5000\nBlack,1,2,3000\nHispanic,1,2,1200",
    "projections": "race,year,population\n"
    + "".join(f"{name},2020,{n}\n{name},2060,9\n" for name, n in PEOPLE.items()),
    "thousands in the title": "Resident population (in thousands)\nRace,Total,Percent\nWhite,5.0,54\nBlack,3,33\nLatino,1.2,13",
    "stacked breakdowns": "category,value,population\nSex,Male,4600\nSex,Female,4600\nAge,0-64,8000\nAge,65+,1200\n"
    + "".join(f"Race,{name},{n}\n" for name, n in PEOPLE.items()),
    "sexes of each race": "county,White male,White female,Black male,Black female,Hispanic male,Hispanic female\n"
    "Eastmark,2000,3000,1000,2000,500,700",
    "codes for totals": "SEX,RACE,AGE,POP\n" + "".join(
        f"{sex},{name},{age},{n * part * share // 20}\n"
        for name, n in PEOPLE.items()
        for sex, part in ((0, 5), (1, 2), (2, 3))
        for age, share in ((0, 3), (65, 1), (999, 4))
    ),
    "a year's other figures": "race,POPESTIMATE2019,POPESTIMATE2020,BIRTHS2020,RNETMIG2020\n"
    + "".join(f"{name},9,{n},7,1.5\n" for name, n in PEOPLE.items()),
    "a subtotal": "race,population\nHispanic,1200\nNon-Hispanic,8000\nNon-Hispanic White,5000\nNon-Hispanic Black,3000",
    "a long table of a statistics office": "LAST UPDATE,race,sex,age,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"01/02/21,{name},{sex},{age},{year},{n * part * share // 20 - 2020 + year}\n"
        for name, n in PEOPLE.items()
        for year in (2019, 2020)
        for sex, part in (("T", 5), ("F", 2), ("M", 3))
        for age, share in (("Y_LT65", 3), ("Y_GE65", 1), ("TOTAL", 4))
    ),
    "other figures": "race,population,median age,households,density\n"
    + "".join(f"{name},{n},38.5,400,12\n" for name, n in PEOPLE.items()),
    "a date": "date,race,population\n" + "".join(f"2020-07-01,{name},{n}\n" for name, n in PEOPLE.items()),
}  # fmt: skip


@pytest.mark.parametrize("name", POPULATIONS)
def test_populations_are_read_as_downloaded(answered, file, name):
    path = file(POPULATIONS[name], "people.csv")
    assert answered(path).last() == PEOPLE
    rates = long("date,race,deaths per 1000", "{d},{race},{x}")
    beside = answered(file(rates), f"--population {path}")
    assert not beside.asked
    assert beside.last() == pytest.approx({g: RACES[g] * PEOPLE[g] / 1000 for g in RACES}, abs=3)


def test_sex_by_age_in_the_headings_gives_everyones_ages(answered, file):
    bands = ["Under 20 years", "20 and 21 years", "22 to 59 years", "60 years and over"]
    paths = [
        "",
        *(
            f"!!{sex}:{band}"
            for sex in ("Male", "Female")
            for band in ["", *(f"!!{b}" for b in bands)]
        ),
    ]
    with (path := file("")).open("w") as opened:
        rows = [
            ["NAME", *(f"Estimate!!Total:{p}" for p in paths)],
            ["Eastmark", 200, *[100, 10, 20, 30, 40] * 2],
        ]
        csv.writer(opened).writerows(rows)
    table = answered(path).table
    assert table["population"].sum() == 200
    assert table[["0-5", "6-12", "13-19"]].sum().sum() == pytest.approx(20, abs=0.3)
