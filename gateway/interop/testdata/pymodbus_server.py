"""Serves words.txt with pymodbus 3, and prints each write. Arguments: tcp, udp, rtuovertcp or rtu; and for rtu a path."""
import asyncio
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer, ModbusUdpServer


class Table(ModbusSparseDataBlock):
    def __init__(self, name):
        with open("testdata/words.txt") as file:
            rows = [line.split() for line in file]
        super().__init__({int(row[1]): int(row[2], 16) for row in rows if row[0] == name})
        self.name = name

    def setValues(self, address, values, *_):
        super().setValues(address, values)
        for offset, value in enumerate(values):
            print(self.name, address + offset, int(value), flush=True)


async def main(transport, place):
    unit = ModbusSlaveContext(co=Table("coil"), di=Table("discrete"), ir=Table("input"), hr=Table("holding"), zero_mode=True)
    context = ModbusServerContext({7: unit}, single=False)
    if transport == "rtu":
        server = ModbusSerialServer(context, ModbusRtuFramer, port=place, baudrate=115200, ignore_missing_slaves=True)
        await server.start()
        print("ready", place, flush=True)
        await server.serve_forever()
        return
    kind = ModbusUdpServer if transport == "udp" else ModbusTcpServer
    server = kind(context, ModbusRtuFramer if transport == "rtuovertcp" else None, address=("127.0.0.1", 0))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    socket = server.protocol.get_extra_info("socket") if transport == "udp" else server.server.sockets[0]
    print("ready", socket.getsockname()[1], flush=True)
    await serving
    await asyncio.Event().wait()


asyncio.run(main(sys.argv[1], sys.argv[2]))
