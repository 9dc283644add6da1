"""Small invented files, one for each layout, and a way to read them."""

from datetime import date

from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather import read_weather, summarise

AS_OF = date(2024, 1, 1)


def read(content, name="w.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_weather({name: data}, WeatherSettings(files={name: options}), AS_OF)


def station(content, **options):
    (only,) = read(content, **options).stations.values()
    return only


def summary(content, **options):
    return summarise(station(content, **options), WeatherSettings())


def codes(weather):
    return {problem.code for problem in weather.warnings}


def dly_line(element, values, month="202302"):
    """A value is a number, or a number and its three flags."""
    groups = [value if isinstance(value, tuple) else (value, "   ") for value in values]
    groups += [(-9999, "   ")] * (31 - len(groups))
    return f"XXW00000001{month}{element}" + "".join(f"{value:5}{flags}" for value, flags in groups) + "\n"


SAMPLES = {
    "dly": dly_line("TMAX", [100, 200, (900, " X ")])
    + dly_line("TMIN", [0, 100, 50])
    + dly_line("PRCP", [254, (0, "T  "), 0])
    + dly_line("WSF5", [200, 100])
    + dly_line("WT03", [1])
    + dly_line("WT17", [-9999, 1]),
    "ghcn-long": """\
XXW00000001,20230201,TMAX,100,,,W,2400
XXW00000001,20230201,TMIN,0,,,W,2400
XXW00000001,20230201,PRCP,254,,,W,
XXW00000001,20230201,WSF5,200,,,W,
XXW00000001,20230201,WT03,1,,,W,
XXW00000001,20230202,TMAX,200,,,W,
XXW00000001,20230202,TMIN,100,,,W,
XXW00000001,20230202,PRCP,900,,G,W,
""",
    "ghcn-station": """\
"STATION","DATE","LATITUDE","LONGITUDE","NAME","PRCP","PRCP_ATTRIBUTES","TMAX","TMIN","WSFG","WT03"
"XXW00000001","2023-02-01","50.5","30.5","HILL, XX","  254",",,W,0700","  100","    0","  200","    1"
"XXW00000001","2023-02-02","50.5","30.5","HILL, XX","  900",",G,W,0700","  200","  100",,
""",
    "cdo-us": """\
"STATION","NAME","DATE","PRCP","SNOW","TMAX","TMIN","WSF5","WT03","WT04","WT06"
"XXW00000001","HILL, XX","2023-02-01","0.75","2.0","50","32","44.7","    1",,
"XXW00000001","HILL, XX","2023-02-02","0.25","0.0","68","50","20.1",,"    1",
""",
    "cdo-metric": """\
STATION,NAME,DATE,PRCP,TMAX,TMIN,WSF5,WT03,WT15
XXW00000001,HILL,2023-02-01,25.4,10.6,-0.6,20.0,1,1
XXW00000001,HILL,2023-02-02,0.0,20.0,10.0,9.0,,
""",
    "cdo-old": """\
STATION,STATION_NAME,DATE,PRCP,Measurement Flag,Quality Flag,TMAX,TMIN,WT03
GHCND:XXW00000001,HILL,20230201,254, , ,100,0,1
GHCND:XXW00000001,HILL,20230202,900, ,G,200,100,-9999
GHCND:XXW00000001,HILL,20230203,9999, , ,-9999,-9999,-9999
""",
    "gsod": """\
STATION,DATE,LATITUDE,LONGITUDE,NAME,TEMP,WDSP,MXSPD,GUST,MAX,MIN,PRCP,PRCP_ATTRIBUTES,FRSHTT
01234099999,2023-02-01,60.0,5.0,CAPE,41.0,10.0,25.0,38.9,50.0,9999.9,1.00,G,000010
01234099999,2023-02-02,60.0,5.0,CAPE,59.0,999.9,999.9,999.9,60.0,50.0,99.99, ,111101
""",
    "lcd-1": """\
STATION,DATE,REPORT_TYPE,DailyPrecipitation,HourlyAltimeterSetting,HourlyDryBulbTemperature,\
HourlyPrecipitation,HourlyPresentWeatherType,HourlyWindGustSpeed,HourlyWindSpeed,REPORT_TYPE
72000012345,2023-02-01T00:52:00,FM-15,,30.03,41s,0.90,-TSRA:02 |TS |,44.7,20,FM-15
72000012345,2023-02-01T01:10:00,FM-16,,30.03,80,0.30,FZFG |FG |,,20,FM-16
72000012345,2023-02-01T23:59:00,SOD  ,1.00,,,,,,,SOD
72000012345,2023-02-02T00:52:00,FM-15,,30.03,59,T,VCTS:7 -FZRA:02 |FZRA |,,*,FM-15
""",
    "lcd-2": """\
STATION,DATE,LATITUDE,LONGITUDE,NAME,REPORT_TYPE,HourlyDryBulbTemperature,HourlyPrecipitation,\
HourlyPresentWeatherType,HourlyStationPressure,HourlyWindGustSpeed,HourlyWindSpeed,DailyPrecipitation
XXW00000001,2023-02-01T00:00:00,40.8,-96.7,PLAIN,SOD,,,,,,,25.4
XXW00000001,2023-02-01T00:54:00,40.8,-96.7,PLAIN,FM-15,5.0,9.0,TS:7 |TS |,970.1,20.0,12.0,
XXW00000001,2023-02-02T00:54:00,40.8,-96.7,PLAIN,FM-15,15.0,T,,971.0,,3.1,
""",
    "isd": """\
"STATION","DATE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE","WND","TMP","AA1","AA2","AW1","MW1","OC1"
"01234099999","2023-02-01T06:00:00","60","5","CAPE","FM-12","050,1,N,0120,1","+0050,1","06,0100,9,1",,,"95,1","0200,1"
"01234099999","2023-02-01T12:00:00","60","5","CAPE","FM-12","999,9,C,9999,9","+0450,3","06,0154,9,1","12,0254,9,1",,"64,1",
"01234099999","2023-02-02T12:00:00","60","5","CAPE","FM-12","999,9,9,9999,9","+0150,1","99,9999,9,9",,"64,1",,"0400,7"
""",
    "metar": """\
#DEBUG: Format Typ    -> comma
station,valid,lon,lat,tmpf,sknt,p01i,gust,wxcodes
ABC,2023-02-01 00:20,-73.7,40.6,41.0,20,0.40,38.9,+TSRA
ABC,2023-02-01 00:51,-73.7,40.6,41.0,10,0.70,M,RA
ABC,2023-02-01 01:51,-73.7,40.6,M,10,0.30,M,M
ABC,2023-02-02 01:51,-73.7,40.6,59.0,M,T,M,VCTS -FZRAPL
""",
    "meteostat": """\
date,tavg,tmin,tmax,prcp,snow,wdir,wspd,wpgt,pres,tsun
2023-02-01,5,0,10,25.4,300,,36,72,,
2023-02-02,15,10,20,0,,,18,,1016.1,
""",
    "meteostat-us": """\
date,tavg,tmin,tmax,prcp,snow,wdir,wspd,wpgt,pres,tsun
2023-02-01,41,32,50,1,,,20,44.7,,
2023-02-02,59,50,68,0,,,10,,1016.1,
""",
    "meteostat-2": """\
year,month,day,temp,temp_source,tmin,tmin_source,prcp,prcp_source,wspd,wspd_source,wpgt,wpgt_source
2023,2,1,5.0,metar,0.0,metar,25.4,ghcnd,36.0,metar,72.0,metar
2023,2,2,15.0,metar,10.0,metar,,,18.0,metar,,
""",
    "meteostat-hourly": """\
time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco
2023-02-01 00:00:00,4,,,20,,,36,72,,,
2023-02-01 01:00:00,6,,,5.4,,,36,50,,,
2023-02-02 00:00:00,15,,,0,,,18,,,,
""",
    "open-meteo": """\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
50.5,30.5,100.0,7200,Europe/Kyiv,GMT+2

time,temperature_2m (°F),precipitation (inch),weathercode (wmo code),windspeed_10m (mp/h),windgusts_10m (mp/h)
2023-02-01T00:00,32,0.5,95,20,44.7
2023-02-01T01:00,50,0.5,3,10,NaN
2023-02-02T00:00,59,0.0,66,10,20

time,temperature_2m_max (°F),precipitation_sum (inch),precipitation_hours (h),snowfall_sum (cm)
2023-02-01,50,1.0,2,3.5
2023-02-02,59,0.0,0,0
""",
    "dwd": """\
STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;QN_4; RSK;RSKF; SDK;SHK_TAG;  NM; VPM;  PM; TMK; UPM; TXK; TNK; TGK;eor
 44;20230201; 10; 20.0; 5.8; 3; 25.4; 8; 0.0; 30; 7.9; 5.9; 1008.8; 5.0; 94.0; 10.0; 0.0; -1.0;eor
 44;20230202; 10; -999; -999; 3; -999; 0; 0.0; 30; 7.9; 5.9; 1008.8; 15.0; 94.0; 20.0; 10.0; -1.0;eor
""",
    "rp5": """\
# Weather station Hill, Nowhere, WMO_ID=33999, selection from 01.02.2023 till 02.02.2023, all days
#
"Local time in Hill";"T";"Ff";"ff10";"ff3";"WW";"W1";"W2";"RRR";"tR"
"02.02.2023 08:00";"15.0";"3";"";"";"Rain, not freezing, slight.";"Rain.";"";"Trace of precipitation";"12";
"02.02.2023 05:00";"15.0";"3";"";"";"Lightning visible, no thunder heard.";"";"";"";"";
"01.02.2023 20:00";"5.0";"9";"";"20";"Drizzle, freezing, slight.";"Thunderstorm(s).";"";"25.4";"12";
"01.02.2023 17:00";"5.0";"9";"12";"";" ";"";"";"20.0";"12";
"01.02.2023 08:00";"5.0";"9";"";"";" ";"";"";"No precipitation";"12";
""",
    "rp5-airport": """\
# Метеостанция Холм (аэропорт), METAR=UXXX, выборка с 01.02.2023 по 02.02.2023
"Местное время в Холме";"T";"P0";"DD";"Ff";"ff10";"WW";"W'W'";"c";"VV";"Td";
"02.02.2023 08:00";"15.0";"750";"Штиль";"0";"";"Слабый дождь, замерзающий туман";"";"";"10.0 и более";"1";
"01.02.2023 08:00";"5.0";"750";"Ветер";"12";"20";"";"Гроза, дождь";"";"10.0 и более";"1";
""",
    "knmi": """\
BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)
# STN      LON(east)   LAT(north)     ALT(m)  NAME
# 999:         5.180       52.100       1.90  DE HEUVEL
RH = Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)

# STN,YYYYMMDD,   FG,  FHX,  FXX,   TG,   TN,   TX,   RH

  999,20230201,   80,  120,  200,   50,   -1,  100,  254
  999,20230202,     ,     ,     ,  150,  100,  200,   -1
""",
    "knmi-hourly": """\
# STN,YYYYMMDD,   HH,   FH,   FX,    T,   RH,   WW,   IX,    O,    Y
  999,20230201,    1,  120,  200,   40,  200,   90,    7,    1,    0
  999,20230201,   24,   80,  100,   60,   54,     ,    5,    0,    1
  999,20230202,    1,   30,   50,  150,   -1,     ,    5,    0,    0
""",
    "canada": """\
"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day",\
"Max Temp (°C)","Mean Temp (°C)","Mean Temp Flag","Total Rain (mm)","Total Snow (cm)",\
"Total Precip (mm)","Total Precip Flag","Spd of Max Gust (km/h)","Spd of Max Gust Flag"
"-75.7","45.3","HILL A","610X001","2023-02-01","2023","02","01","9.0","5.0","","20.4","5.0","25.4","","72",""
"-75.7","45.3","HILL A","610X001","2023-02-02","2023","02","02","20.0","15.0","E","0.0","0.0","0.0","T","",""
"-75.7","45.3","HILL A","610X001","2023-02-03","2023","02","03","","","M","","","0.0","L","","M"
""",
    "canada-old": """\
"Station Name","HILL A"
"Latitude","45.30"
"Longitude","-75.70"
"Climate Identifier","610X001"

"Legend"
"T","Trace"

"Date/Time","Year","Month","Day","Mean Temp (°C)","Mean Temp Flag","Total Precip (mm)",\
"Spd of Max Gust (km/h)"
"2023-02-01","2023","02","01","5.0","","25.4","72"
"2023-02-02","2023","02","02","15.0","","0.0","<31"
""",
    "canada-hourly": """\
Climate ID,Date/Time (LST),Time (LST),Temp (°C),Temp Flag,Dew Point Temp (°C),Precip. Amount (mm),Weather
610X001,2023-02-01 00:00,00:00,4.0,,1.0,20.0,"Thunderstorms,Rain Showers"
610X001,2023-02-01 01:00,01:00,6.0,,1.0,5.4,NA
610X001,2023-02-02 00:00,00:00,15.0,,1.0,0.0,"Freezing Rain,Fog"
""",
    "ghcnh": """\
STATION|Station_name|DATE|LATITUDE|LONGITUDE|temperature|temperature_Quality_Code|temperature_Source_Code|\
wind_speed|wind_gust|wind_gust_Quality_Code|precipitation|pres_wx_MW1|pres_wx_AU1|precipitation_3_hour
XXW00000001|HILL|2023-02-01T00:20:00|50.5|30.5|4.0|C|343|12.0|20.0|5|10.0|TS:95||
XXW00000001|HILL|2023-02-01T00:51:00|50.5|30.5|6.0|1|223|8.0|45.0|S|20.0||-FZRA:02|
XXW00000001|HILL|2023-02-01T01:51:00|50.5|30.5|45.0|C|223|8.0|||5.4|||
XXW00000001|HILL|2023-02-01T02:51:00|50.5|30.5|||223|8.0|||0.0|||25.4
XXW00000001|HILL|2023-02-02T00:51:00|50.5|30.5|15.0|5|343|3.0|||0.0|SHGR:90|VCTS:7|
""",
    "ghcnh-parts": """\
Station_ID|Station_name|Year|Month|Day|Hour|Minute|temperature|temperature_Quality_Code|precipitation_6_hour
XXW00000001|HILL|2023|02|01|06|00|5.0|1|25.4
XXW00000001|HILL|2023|02|02|06|00|15.0|1|0.0
""",
    "open-meteo-json": """\
{"latitude": 50.5, "longitude": 30.5, "utc_offset_seconds": 7200,
 "hourly_units": {"temperature_2m": "°F", "wind_gusts_10m": "km/h", "weather_code": "wmo code"},
 "hourly": {"time": ["2023-02-01T00:00", "2023-02-01T01:00", "2023-02-02T00:00"],
  "temperature_2m": [32, 50.0, 59], "wind_gusts_10m": [72.0, null, 9], "weather_code": [95, 3, 66]},
 "daily_units": {"precipitation_sum": "inch"},
 "daily": {"time": ["2023-02-01", "2023-02-02"], "precipitation_sum": [1.0, 0.0]}}
""",
    "plain": """\
Date,Temperature (°F),precipitation_mm,Max gust [km/h],thunder,glaze
2023-02-01,41,25.4,72,yes,0
2023-02-02,59,-999,,,0
""",
}
