/* Lengths, checksums and CRCs, so that a mutation gets past them to the parser behind. */
#include <string.h>

#include "pair.h"

enum { FCS16 = 0x8408, FCS32 = (int)0xedb88320u };

uint32_t crc_of(uint32_t polynomial, uint32_t crc, const uint8_t *bytes, uint32_t size) {
  static uint32_t tables[2][256];
  uint32_t *table = tables[polynomial == FCS16];
  for (uint32_t byte = table[255] ? 256 : 0; byte < 256; byte++) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; bit++) table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? polynomial : 0);
  }
  while (size-- > 0) crc = crc >> 8 ^ table[(crc ^ *bytes++) & 0xff];
  return crc;
}

uint32_t fcs_of(const uint8_t *bytes, uint32_t size, uint32_t fcs_bytes) {
  return fcs_bytes == 4 ? ~crc_of(FCS32, ~0u, bytes, size) : crc_of(FCS16, 0xffff, bytes, size) ^ 0xffff;
}

static void put16(uint8_t *at, uint32_t value) { at[0] = (uint8_t)(value >> 8), at[1] = (uint8_t)value; }

static uint32_t sum_of(uint32_t sum, const uint8_t *bytes, uint32_t size) {
  for (; size >= 2; size -= 2, bytes += 2) sum += (uint32_t)bytes[0] << 8 | bytes[1];
  return size ? sum + ((uint32_t)*bytes << 8) : sum;
}

static void put_checksum(uint8_t *field, uint32_t sum, const uint8_t *bytes, uint32_t size) {
  put16(field, 0);
  for (sum = sum_of(sum, bytes, size); sum > 0xffff;) sum = (sum & 0xffff) + (sum >> 16);
  put16(field, ~sum);
}

static int mend_payload(uint32_t protocol, uint32_t addresses, uint8_t *at, uint32_t size) {
  if (protocol == 4 || protocol == 41) return mend_ip(at, size);
  if (protocol == 6 && size >= 20) return put_checksum(at + 16, addresses + protocol + size, at, size), 1;
  if (protocol == 17 && size >= 8) {
    put16(at + 4, size);
    if (!(at[6] | at[7])) return 0;
    put_checksum(at + 6, addresses + protocol + size, at, size);
    if (!(at[6] | at[7])) put16(at + 6, 0xffff);
    return 1;
  }
  if ((protocol != 0 && protocol != 43 && protocol != 60 && protocol != 51) || size < 8) return 0;
  const uint32_t length = protocol == 51 ? 8 + 4u * at[1] : 8 + 8u * at[1];
  return length <= size && mend_payload(at[0], addresses, at + length, size - length);
}

int mend_ip(uint8_t *packet, uint32_t size) {
  const uint32_t length = size >= 20 ? 4 * (packet[0] & 15u) : 0;
  if (size >= 40 && packet[0] >> 4 == 6) {
    put16(packet + 4, size - 40);
    return mend_payload(packet[6], sum_of(0, packet + 8, 32), packet + 40, size - 40);
  }
  if (length < 20 || length > size || packet[0] >> 4 != 4) return 0;
  put16(packet + 2, size);
  put_checksum(packet + 10, 0, packet, length);
  return mend_payload(packet[9], sum_of(0, packet + 12, 8), packet + length, size - length);
}

static uint32_t stack_size_of(const uint8_t *packet, uint32_t size) {
  uint32_t stack = 0;
  while (scenario.is_labelled && stack + 4 <= size && (stack == 0 || !(packet[stack - 2] & 1))) stack += 4;
  return stack;
}

int has_right_checksums(const uint8_t *packet, uint32_t size) {
  static uint8_t mended[LONGEST_STEP];
  const uint32_t stack = stack_size_of(packet, size);
  memcpy(mended, packet, size);
  return mend_ip(mended + stack, size - stack) && memcmp(mended, packet, size) == 0;
}

static void mend_control_packet(uint8_t *frame, uint32_t size) {
  const uint32_t at = size >= 2 && frame[0] == 0xff ? 2 : 0;
  if (size >= at + 6 && frame[at] >= 0x80 && !(frame[at] & 1)) put16(frame + at + 4, size - at - 2);
}

static void mend_carrier_frame(const struct step *step, uint8_t *frame) {
  const uint32_t size = step->size;
  if (size < 8) return;
  if (scenario.is_radio) {
    const uint32_t fcs = crc_of(FCS16, 0, frame, size - 2);
    if (tl_get(LINK(TARGET), TL_SETTING_RADIO_FCS)) memcpy(frame + size - 2, &fcs, 2);
  } else if (step->number == TL_FRAME_PATH_SIGNALLING) {
    put16(frame + 2, size - 4);
  } else if (!scenario.is_pseudowire && step->number == TL_FRAME_PATH_MAIN && (frame[0] & 0x40)) {
    put16(frame + 2, size);
  }
}

void target_mend(struct step *step, uint8_t *bytes) {
  if (step->kind == STEP_SEND) {
    const uint32_t stack = stack_size_of(bytes, step->size);
    mend_ip(bytes + stack, step->size - stack);
  } else if (scenario.medium == FRAMES) {
    mend_carrier_frame(step, bytes);
  } else if (scenario.medium == SERIAL) {
    if (step->kind == STEP_FRAME) mend_control_packet(bytes, step->size);
    /* Now and then the bytes go on the line as they are, with no escapes, FCS or flag. */
    if (one_in(32)) step->kind = STEP_BYTES;
  } else if (step->size > 5 && step->size + 4 <= LONGEST_STEP && bytes[0] == 0xff) {
    /* A ROHC unit in one segment. */
    const uint32_t crc = fcs_of(bytes + 1, step->size - 1, 4);
    memcpy(bytes + step->size, &crc, 4);
    step->size += 4;
  }
}

void forget_crcs(void) {
  watch_slowly(LINK(TARGET), CRC8_PROBE, HEADER_CRC_PROBE + 4 - CRC8_PROBE, 1);
  memset(LINK(TARGET)->memory + CRC8_PROBE, 0, HEADER_CRC_PROBE + 4 - CRC8_PROBE);
}

/* Where a header's CRC is depends on the context too, so some of this is a guess. */
static uint32_t place_of_header_crc(const struct step *step, uint32_t bits) {
  uint32_t at = 0;
  while (at + 1 < step->size && step->bytes[at] >> 4 == 0xe) at++;
  const uint32_t first = step->bytes[at], cid_bytes = step->number == TL_PROTOCOL_ROHC_LARGE_CID;
  if (bits == 3) return first < 0x80 && !one_in(4) ? at : at + cid_bytes + (one_in(2) ? 1 : 2 + below(2));
  return at + cid_bytes + (first >> 1 == 0xfa >> 1 ? 4 : first >> 5 == 6 ? 1 + below(2) : 1);
}

void mend_rohc_crc(struct step *step) {
  struct {
    uint32_t crc8_at, crc8, header_crc;
  } probe;
  uint8_t *inbox;
  uint32_t at, crc, mask = 0xff;
  memcpy(&probe, LINK(TARGET)->memory + CRC8_PROBE, sizeof probe);
  if (step->size == 0 || tl_codec_buffer(LINK(TARGET), 0, &inbox) != TL_OK) return;
  if (probe.header_crc != 0) {
    at = place_of_header_crc(step, probe.header_crc >> 8);
    crc = probe.header_crc;
    mask = (1u << (probe.header_crc >> 8)) - 1;
  } else {
    at = probe.crc8_at - (uint32_t)(inbox - LINK(TARGET)->memory);
    crc = probe.crc8;
  }
  if (at >= step->size) return;
  step->fix_at = (uint16_t)at;
  step->fix = (step->bytes[at] ^ crc) & mask;
}
