import { describe, expect, it } from "vitest";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { read } from "./read.js";

const at = (seconds) => new Date(Date.UTC(2026, 2, 9) + seconds * 1000).toISOString();
const times = (count, make) => Array.from({ length: count }, (_, row) => make(row));

it("reads InfluxDB's series, one after another", async () => {
  const { values } = await read(caseText("file-influx-long-series"));
  expect(Object.keys(values)).toEqual(["humidity.A1", "temperature.A1"]);
  expect(values["humidity.A1"].filter((value) => Math.abs(value - 40) < 1)).toHaveLength(300);
  expect(values["temperature.A1"].filter((value) => Math.abs(value - 21) < 1)).toHaveLength(300);
  const { events, summary } = replayed(caseFile("file-influx-long-series"));
  expect([events, summary.from, summary.to]).toEqual([[], at(0), at(299 * 60)]);
});

describe.each([3, 400])("with %i rows a series", (count) => {
  const all = (value) => times(count, () => value);
  const table = (tags, series, result = "_result") =>
    `#group,false,false,true,false,false,true${",true".repeat(tags.length)}\n#default,${result},,,,,${",".repeat(tags.length)}\n` +
    `,result,table,_start,_time,_value,_field,${tags}\n` +
    series
      .flatMap(([value, rest], id) => times(count, (row) => `,,${id},${at(0)},${at(row * 60)},${value},${rest}\n`))
      .join("");

  it("keeps apart series that differ in any tag, from table to table", async () => {
    const { values, devices, skipped } = await read(
      [
        table(
          ["floor"],
          [
            [1, "temp,1"],
            [2, "temp,2"],
          ],
        ),
        table(
          ["status", "floor"],
          [
            [3, "temp,spare,1"],
            ["open", "door,spare,1"],
          ],
        ),
        table(["rack"], [[4, "temp,1"]]),
      ].join("\n"),
    );
    expect(values).toEqual({
      "1.temp": all(1),
      "2.temp": all(2),
      "1.spare.temp": all(3),
      "1.spare.door": all("open"),
      "1.temp 2": all(4),
    });
    expect([devices["2.temp"], devices["1.spare.door"], skipped]).toEqual(["2", "1.spare", 0]);
  });

  it("keeps apart the results of one query", async () => {
    const { values } = await read(table(["host"], [[1, "temp,a"]], "min") + table(["host"], [[9, "temp,a"]], "max"));
    expect(values).toEqual({ "min.temp": all(1), "max.temp": all(9) });
  });

  const ORDERS = {
    "by device": (rows) => rows,
    "by time": (rows) => rows.toSorted((a, b) => a.localeCompare(b)),
    "newest first": (rows) => rows.toSorted((a, b) => b.localeCompare(a)),
  };
  describe.each(Object.keys(ORDERS).flatMap((order) => [0, 7].map((lag) => [order, lag])))(
    "%s, %i s apart",
    (order, lag) => {
      const file = (header, series) => {
        const rows = series.flatMap((cells, place) => times(count, (row) => `${at(row * 60 + place * lag)},${cells}`));
        return [`time,${header}`, ...ORDERS[order](rows)].join("\n");
      };

      it.each([
        ["id", "11", "22"],
        ["address", "28FF01", "28FF02"],
        ["sensor", "1", "2"],
        ["Device Name", "shed", "freezer"],
        ["station", "0100", "0200"],
        ["serialNumber", "500123", "500124"],
        ["mac", "a4:c1:38:00:00:01", "a4:c1:38:00:00:02"],
      ])("gives each %s its own channels", async (name, one, two) => {
        const { values, devices } = await read(file(`${name},model,temp`, [`${one},X,21.5`, `${two},Y,-18`]));
        expect(values).toEqual({ [`${one}.temp`]: all(21.5), [`${two}.temp`]: all(-18) });
        expect(devices).toEqual({ [`${one}.temp`]: one, [`${two}.temp`]: two });
      });

      it("reads long form beside other numbers", async () => {
        const { values, devices } = await read(
          file("station,parameter,value,lat", ["A,temp,1,45.1", "A,rh,2,45.1", "B,temp,3,46.2"]),
        );
        expect(values).toEqual({ "A.temp": all(1), "A.rh": all(2), "B.temp": all(3) });
        expect(devices).toEqual({ "A.temp": "A", "A.rh": "A", "B.temp": "B" });
      });

      it("splits long form by a column of any name", async () => {
        const { values } = await read(file("name,value,barn", ["temp,1,east", "temp,2,west"]));
        expect(values).toEqual({ "east.temp": all(1), "west.temp": all(2) });
      });

      it("splits by the column that the user names", async () => {
        const { values } = await read(file("k,temp", ["1,5", "2,6"]), { deviceColumn: ["k"] });
        expect(values).toEqual({ "1.temp": all(5), "2.temp": all(6) });
      });
    },
  );

  it("finds a column of any name where the times show that it tells rows apart", async () => {
    const rows = ["east,1", "west,2"].flatMap((cells) => times(count, (row) => `${at(row * 60)},${cells}`));
    for (const order of Object.values(ORDERS)) {
      const { values } = await read(["time,barn,temp", ...order(rows)].join("\n"));
      expect(values).toEqual({ "east.temp": all(1), "west.temp": all(2) });
    }
  });
});

it.each([
  ["a row counter", "id,temp", (row) => `${row + 1},5`, ["temp"]],
  ["a counter that starts again", "id,temp", (row) => `${row % 100},5`, ["temp"]],
  ["a single device", "device,temp", () => "shed,5", ["device", "temp"]],
  ["an analogue reading", "sensor,temp", (row) => `${510 + ((row * 3) % 7)},5`, ["sensor", "temp"]],
  ["a switch", "sensor,temp", (row) => `${(row >> 6) % 2},5`, ["sensor", "temp"]],
  ["a room's temperature", "room,temp", (row) => `${20.5 + (row % 2)},5`, ["room", "temp"]],
  ["a mode", "mode,temp", (row) => `${row < 350 ? "heat" : "cool"},5`, ["mode", "temp"]],
  ["a flag in long form", "name,value,quality", (row) => `temp,5,${row % 3 ? "good" : "fair"}`, ["temp"]],
  ["a row's own key in long form", "name,value,key", (row) => `temp,5,k${row}`, ["temp"]],
])("takes %s for no second device", async (_, header, cells, names) => {
  const { values, devices } = await read(
    [`time,${header}`, ...times(400, (row) => `${at(row)},${cells(row)}`)].join("\n"),
  );
  expect([Object.keys(values), devices]).toEqual([names, {}]);
});

it("keeps a device's readings beside its state, and leaves out its own counter", async () => {
  const rows = times(20, (row) => `${at(row >> 1)},${"ab"[row % 2]},${row >> 1},idle,${row % 2}.5`);
  const { rows: readings } = await read(["time,device,id,state,temp", ...rows].join("\n"));
  expect(readings[1]).toEqual(["2026-03-09T00:00:00Z", { "b.state": "idle", "b.temp": 1.5 }]);
});

it("follows each device through the hour that autumn repeats", async () => {
  const rows = ["01", "02", "02", "03"].flatMap((hour) => ["a", "b"].map((id) => `2024-10-27 ${hour}:00,${id},1`));
  const result = await read(["time,id,temp", ...rows].join("\n"), { timezone: "Europe/Rome" });
  expect(result.rows.map(([time]) => time.slice(11, 13))).toEqual(["23", "23", "00", "00", "01", "01", "02", "02"]);
});

it("splits rows without times, and none if told so", async () => {
  const file = "node,temp\n1,20.5\n2,-18\n1,20.6\n2,-18.1\n";
  expect((await read(file)).values).toEqual({ "1.temp": [20.5, 20.6], "2.temp": [-18, -18.1] });
  expect(Object.keys((await read(file, { deviceColumn: ["none"] })).values)).toEqual(["node", "temp"]);
});

it("keeps a frame whole in a file of one value a line", async () => {
  const frame = (t) => Array.from({ length: 64 }, (_, at) => (at === 5 ? null : at + t));
  const lines = [0, 1, 2].flatMap((t) => [
    { time: 1_700_000_000 + t, channel: "ir", value: frame(t) },
    { time: 1_700_000_000 + t, channel: "load", value: t },
  ]);
  const { values } = await read(lines.map((line) => JSON.stringify(line)).join("\n"));
  expect(values.ir).toEqual([0, 1, 2].map((t) => Float64Array.from(frame(t), (pixel) => pixel ?? Number.NaN)));
});
