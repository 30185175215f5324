// What stock sketches and common devices print in one round, with made-up values, and the channels that it holds.
export const SKETCHES = {
  "Adafruit DHTtester": [
    "Humidity: 44.10%  Temperature: 21.60°C 70.88°F  Heat index: 21.00°C 69.80°F",
    {
      Humidity: "44.1 %",
      Temperature: "21.6 °C",
      "Temperature (°F)": "70.88 °F",
      "Heat index": "21 °C",
      "Heat index (°F)": "69.8 °F",
    },
  ],
  "Adafruit bme280test": [
    "Temperature = -3.25 °C\nPressure = 1008.41 hPa\nApprox. Altitude = 40.31 m\nHumidity = 61.02 %\n",
    { Temperature: "-3.25 °C", Pressure: "1008.41 hPa", "Approx. Altitude": "40.31 m", Humidity: "61.02 %" },
  ],
  "Adafruit MPU6050 basic_readings": [
    "Acceleration X: 0.31, Y: -0.12, Z: 9.77 m/s^2\nRotation X: 0.01, Y: 0.02, Z: -0.03 rad/s\nTemperature: 24.12 degC\n",
    {
      "Acceleration.X": 0.31,
      "Acceleration.Y": -0.12,
      "Acceleration.Z": "9.77 m/s^2",
      "Rotation.X": 0.01,
      "Rotation.Y": 0.02,
      "Rotation.Z": "-0.03 rad/s",
      Temperature: "24.12 degC",
    },
  ],
  "Adafruit INA219 getcurrent": [
    "Bus Voltage:   5.02 V\nShunt Voltage: -1.21 mV\nLoad Voltage:  5.01 V\nCurrent:       -12.10 mA\nPower:         60.00 mW\n",
    {
      "Bus Voltage": "5.02 V",
      "Shunt Voltage": "-1.21 mV",
      "Load Voltage": "5.01 V",
      Current: "-12.1 mA",
      Power: "60 mW",
    },
  ],
  "Adafruit sgp30test": [
    "TVOC 5 ppb\teCO2 412 ppm\nRaw H2 13100 \tRaw Ethanol 18200",
    { TVOC: "5 ppb", eCO2: "412 ppm", "Raw H2": 13100, "Raw Ethanol": 18200 },
  ],
  "Adafruit SHT31test": ["Temp *C = 21.31\t\tHum. % = 40.52", { "Temp °C": 21.31, "Hum. %": 40.52 }],
  "Adafruit mlxtest": [
    "Ambient = 21.11*C\tObject = 30.25*C\nAmbient = 70.00*F\tObject = 86.45*F\n",
    { Ambient: "21.11 °C", Object: "30.25 °C", "Ambient (°F)": "70 °F", "Object (°F)": "86.45 °F" },
  ],
  "OneWire DS18x20_Temperature": [
    `${[
      ["AA 1 0 0 0 0 5C", "4.25", "39.65"],
      ["BB 2 0 0 0 0 7E", "-18.50", "-1.30"],
    ]
      .map(
        ([rom, c, f]) =>
          `ROM = 28 ${rom}\n  Chip = DS18B20\n  Data = 1 44 0 4B 46 7F FF C 10 3A  CRC=3A\n  Temperature = ${c} Celsius, ${f} Fahrenheit\n`,
      )
      .join("")}No more addresses.\n`,
    {
      ...Object.fromEntries(
        [
          ["28-AA-1-0-0-0-0-5C", 4.25, 39.65],
          ["28-BB-2-0-0-0-0-7E", -18.5, -1.3],
        ].flatMap(([rom, c, f]) => [
          [`${rom}.Temperature`, `${c} Celsius`],
          [`${rom}.Temperature (Fahrenheit)`, `${f} Fahrenheit`],
          [`${rom}.Chip`, "DS18B20"],
        ]),
      ),
    },
  ],
  "DallasTemperature Simple": [
    "Requesting temperatures...DONE\nTemperature for the device 1 (index 0) is: -18.25",
    { "Temperature for the device 1 (index 0) is": -18.25 },
  ],
  "DallasTemperature Multiple": [
    "Requesting temperatures...DONE\nDevice Address: 28AA0100000000E5 Temp C: 4.25 Temp F: 39.65\nDevice Address: 2812000000000034 Temp C: -18.50 Temp F: -1.30",
    {
      "28AA0100000000E5.Temp C": 4.25,
      "28AA0100000000E5.Temp F": 39.65,
      "Device-2812000000000034.Temp C": -18.5,
      "Device-2812000000000034.Temp F": -1.3,
    },
  ],
  "Arduino Ping": ["12in, 31cm", { in: "12 in", cm: "31 cm" }],
  "Arduino AnalogInOutSerial": ["sensor = 512\t output = 127", { sensor: 512, output: 127 }],
  "HX711 full example": ["one reading:\t-1.2\t| average:\t-1.1", { "one reading": -1.2, average: -1.1 }],
  "ESPHome's log": [
    "\x1b[0;36m[12:00:01][D][sensor:094]: 'Tank level': Sending state 61.50000 cm with 1 decimals of accuracy\x1b[0m",
    { "Tank level": "61.5 cm" },
  ],
};

/** A round of a made-up meter, whose lines each end in one character of checksum. */
export const summed = (round) =>
  [
    "SERIAL A17",
    "MODE day",
    `TOTAL ${1200 + round}`,
    "LIMIT 30",
    `FLOW ${40 + (round % 7)}`,
    "PEAK 90",
    `LEVEL ${round % 5}`,
    "SPARE 0",
  ]
    .map((text) => `${text} ${String.fromCharCode(33 + ([...Buffer.from(text)].reduce((a, b) => a + b) % 58))}`)
    .join("\n");
