// tcp - | rtu PATH: serves words.txt with libmodbus, and prints each write.
// poll PORT COUNT: reads 125 registers COUNT times, as a bare client.
#include <arpa/inet.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int poll_often(int port, int count) {
  uint16_t words[125];
  modbus_t *link = modbus_new_tcp("127.0.0.1", port);
  if (modbus_connect(link) < 0) return 1;
  for (int i = 0; i < count; i++)
    if (modbus_read_registers(link, i % 200 * 125, 125, words) != 125) return 1;
  return 0;
}

static void fill(modbus_mapping_t *map) {
  FILE *file = fopen("testdata/words.txt", "r");
  char table[16];
  int address;
  unsigned word;
  while (fscanf(file, "%15s %d %x%*[^\n]", table, &address, &word) == 3) {
    if (table[0] == 'c') map->tab_bits[address] = word;
    if (table[0] == 'd') map->tab_input_bits[address] = word;
    if (table[0] == 'i') map->tab_input_registers[address] = word;
    if (table[0] == 'h') map->tab_registers[address] = word;
  }
}

static void report(modbus_mapping_t *map, const uint8_t *pdu) {
  int address = pdu[1] << 8 | pdu[2], count = pdu[0] > 6 ? pdu[3] << 8 | pdu[4] : 1;
  for (int i = address; pdu[0] > 4 && i < address + count; i++) {
    if (pdu[0] == 5 || pdu[0] == 15) printf("coil %d %d\n", i, map->tab_bits[i]);
    else printf("holding %d %d\n", i, map->tab_registers[i]);
  }
}

int main(int argc, char **argv) {
  if (argc == 4) return poll_often(atoi(argv[2]), atoi(argv[3]));
  setvbuf(stdout, NULL, _IOLBF, 0);
  int rtu = !strcmp(argv[1], "rtu"), listener = -1;
  modbus_mapping_t *map = modbus_mapping_new(16, 16, 65536, 2);
  fill(map);
  modbus_t *link = rtu ? modbus_new_rtu(argv[2], 115200, 'N', 8, 1) : modbus_new_tcp("127.0.0.1", 0);
  if (rtu) {
    if (modbus_set_slave(link, 7) < 0 || modbus_connect(link) < 0) return 1;
    printf("ready %s\n", argv[2]);
  } else {
    struct sockaddr_in own;
    socklen_t size = sizeof own;
    if ((listener = modbus_tcp_listen(link, 1)) < 0 || getsockname(listener, (struct sockaddr *)&own, &size) < 0) return 1;
    printf("ready %d\n", ntohs(own.sin_port));
    modbus_tcp_accept(link, &listener);
  }
  for (uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];;) {
    int length = modbus_receive(link, request);
    if (length > 0) {
      modbus_reply(link, request, length, map);
      report(map, request + modbus_get_header_length(link));
    } else if (length < 0 && !rtu) {
      modbus_close(link);
      modbus_tcp_accept(link, &listener);
    }
  }
}
