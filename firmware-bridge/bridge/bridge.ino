// Sentinode's firmware bridge: streams pins, and powers an expensive sensor only while it is read.
// The agent sends the wiring. The protocol is in ../README.md.
#include <Arduino.h>
#ifdef __AVR__
#include <avr/wdt.h>
#endif

const uint8_t PROTOCOL = 1;
const uint8_t MAX_SLOTS = 16;
const uint8_t NO_PIN = 255;
const uint8_t FIRST_ANALOG = 100;
const uint32_t HOST_TIMEOUT_MS = 5000;
const uint32_t HELLO_MS = 1000;

enum Mode : uint8_t { MODE_ANALOG, MODE_DIGITAL, MODE_COUNT };

struct Slot {
  uint8_t mode, pin, powerPin;
  bool activeLow, onDemand, powered;
  uint32_t warmupMs, poweredAt;
  bool warm;
  uint32_t debounceUs, changedAt;
  bool lastLevel, steadyLevel;
  uint16_t count;
};

Slot slots[MAX_SLOTS];
uint8_t slotCount = 0;
bool running = false, everRan = false;
uint32_t intervalMs, sentAt, heardAt, helloAt;
uint16_t sequence = 0, lineCrc;
char command[64];
uint8_t commandLength = 0;

// CRC-16/CCITT-FALSE.
uint16_t addToCrc(uint16_t crc, char character) {
  crc ^= (uint16_t)(uint8_t)character << 8;
  for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
}

// A pulse counts when the pin has been low for the debounce time.
void countPulses() {
  for (uint8_t i = 0; i < slotCount; i++) {
    Slot &slot = slots[i];
    if (slot.mode != MODE_COUNT) continue;
    bool level = digitalRead(slot.pin);
    uint32_t now = micros();
    if (level != slot.lastLevel) slot.changedAt = now;
    slot.lastLevel = level;
    if (level == slot.steadyLevel || now - slot.changedAt < slot.debounceUs) continue;
    slot.steadyLevel = level;
    if (!level) slot.count++;
  }
}

// Counting goes on between characters, since a full send buffer blocks.
void put(char character) {
  lineCrc = addToCrc(lineCrc, character);
  Serial.write(character);
  countPulses();
}

void putDigits(uint16_t number) {
  if (number >= 10) putDigits(number / 10);
  put('0' + number % 10);
}

void putNumber(uint16_t number) {
  put(' ');
  putDigits(number);
}

void beginLine(char type) {
  Serial.write('$');
  lineCrc = 0xFFFF;
  put(type);
  putNumber(sequence++);
}

void endLine() {
  Serial.write('*');
  for (int8_t shift = 12; shift >= 0; shift -= 4) Serial.write("0123456789ABCDEF"[(lineCrc >> shift) & 15]);
  Serial.write('\n');
}

// Slots may share a power pin: it is on while any of them needs it.
void setPower(Slot &slot, bool on) {
  slot.powered = on;
  slot.poweredAt = millis();
  slot.warm = false;
  if (slot.powerPin == NO_PIN) return;
  for (uint8_t i = 0; i < slotCount; i++) on |= slots[i].powerPin == slot.powerPin && slots[i].powered;
  digitalWrite(slot.powerPin, on != slot.activeLow);
}

uint16_t measure(Slot &slot) {
  if (slot.mode == MODE_COUNT) return slot.count;
  if (slot.mode == MODE_DIGITAL) return digitalRead(slot.pin);
  analogRead(slot.pin);  // The first conversion still holds charge from the pin before.
  return analogRead(slot.pin);
}

void clearSlots() {
  for (uint8_t i = 0; i < slotCount; i++) setPower(slots[i], false);
  slotCount = 0;
  running = false;
}

// NO_PIN if the board has no such pin. Pins 0 and 1 carry the serial line.
uint8_t boardPin(uint32_t code) {
  if (code >= FIRST_ANALOG) return code - FIRST_ANALOG < NUM_ANALOG_INPUTS ? A0 + code - FIRST_ANALOG : NO_PIN;
  return code >= 2 && code < NUM_DIGITAL_PINS ? code : NO_PIN;
}

bool addSlot(const uint32_t *argument) {
  if (argument[0] != slotCount || slotCount == MAX_SLOTS || argument[1] > MODE_COUNT) return false;
  Slot &slot = slots[slotCount];
  slot = Slot();
  slot.mode = argument[1];
  slot.pin = boardPin(argument[2]);
  slot.debounceUs = argument[4];
  slot.powerPin = boardPin(argument[5]);
  slot.activeLow = argument[6];
  slot.warmupMs = argument[7];
  slot.onDemand = argument[8];
  if (slot.pin == NO_PIN || (slot.mode != MODE_ANALOG && slot.pin >= NUM_DIGITAL_PINS)) return false;
  if (argument[5] != NO_PIN && slot.powerPin >= NUM_DIGITAL_PINS) return false;
  if (slot.pin < NUM_DIGITAL_PINS) {
    pinMode(slot.pin, argument[3] ? INPUT_PULLUP : INPUT);
    slot.lastLevel = slot.steadyLevel = digitalRead(slot.pin);
  }
  slotCount++;
  setPower(slot, !slot.onDemand);
  if (slot.powerPin == NO_PIN) return true;
  pinMode(slot.powerPin, OUTPUT);
  setPower(slot, !slot.onDemand);  // Some cores drop a level that is written before the mode.
  return true;
}

void obey(char type, const uint32_t *argument) {
  heardAt = helloAt = millis();
  bool done = true;
  if (type == 'L') return;
  if (type == 'R') {
    if (running && argument[0] < slotCount && !slots[argument[0]].powered) setPower(slots[argument[0]], true);
    return;
  }
  if (type == 'C') clearSlots();
  else if (type == 'P') done = addSlot(argument);
  else if (type == 'G' && argument[0] == slotCount && argument[1] > 0) {
    intervalMs = argument[1];
    sentAt = millis();
    running = everRan = true;
  } else done = false;
  beginLine(done ? 'K' : 'E');
  endLine();
}

void takeCommand() {
  char *star = strchr(command, '*');
  if (!star) return;
  uint16_t crc = 0xFFFF;
  for (char *at = command; at < star; at++) crc = addToCrc(crc, *at);
  if (crc != strtoul(star + 1, NULL, 16)) return;
  uint32_t argument[9] = {0};
  char *at = command + 1;
  for (uint8_t i = 0; i < 9 && at < star; i++) argument[i] = strtoul(at, &at, 10);
  obey(command[0], argument);
}

void listen() {
  while (Serial.available()) {
    char character = Serial.read();
    if (character == '\n') {
      command[commandLength] = 0;
      takeCommand();
    }
    if (character == '\n' || character == '$') commandLength = 0;
    else if (commandLength < sizeof command - 1) command[commandLength++] = character;
  }
}

void finishWarmups() {
  for (uint8_t i = 0; i < slotCount; i++) {
    Slot &slot = slots[i];
    if (!slot.powered || slot.warm || millis() - slot.poweredAt < slot.warmupMs) continue;
    slot.warm = true;
    if (!slot.onDemand) continue;
    uint16_t value = measure(slot);
    setPower(slot, false);
    beginLine('V');
    putNumber(i);
    putNumber(value);
    endLine();
  }
}

void stream() {
  if (millis() - sentAt < intervalMs) return;
  sentAt = millis() - sentAt < 2 * intervalMs ? sentAt + intervalMs : millis();
  beginLine('D');
  for (uint8_t i = 0; i < slotCount; i++) {
    if (slots[i].warm) putNumber(measure(slots[i]));
    else {
      put(' ');
      put('-');
    }
  }
  endLine();
}

void hello() {
  helloAt = millis();
  beginLine('H');
  putNumber(PROTOCOL);
  putNumber(everRan);
  endLine();
}

void setup() {
#ifdef __AVR__
  MCUSR = 0;
  wdt_enable(WDTO_2S);
#endif
  Serial.begin(115200);
  hello();
}

void loop() {
#ifdef __AVR__
  wdt_reset();
#endif
  listen();
  countPulses();
  if (slotCount > 0 && millis() - heardAt > HOST_TIMEOUT_MS) clearSlots();
  if (running) {
    finishWarmups();
    stream();
  } else if (millis() - helloAt >= HELLO_MS) hello();
}
