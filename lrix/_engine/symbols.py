"""The functions that machine code takes from elsewhere. LLVM would end the process, or jump to 0, for a missing one."""

import struct


def undefined(code: bytes) -> set[str]:
    """Their names in C, from an object file of 64 bits. On Windows too, LLVM loads the format ELF."""
    return _of_elf(code) if code.startswith(b"\x7fELF") else _of_mach_o(code)


def _text(code: bytes, start: int) -> str:
    return code[start : code.index(0, start)].decode()


def _of_elf(code: bytes) -> set[str]:
    order = "<" if code[5] == 1 else ">"
    start, size, count = struct.unpack_from(f"{order}40xQ10xHH", code)
    sections = [struct.unpack_from(f"{order}4xI16xQQI", code, start + i * size) for i in range(count)]
    [(start, size, link)] = [section[1:] for section in sections if section[0] == 2]  # SHT_SYMTAB
    symbols = struct.iter_unpack(f"{order}I2xH16x", code[start : start + size])
    names = {_text(code, sections[link][1] + name) for name, section in symbols if name and section == 0}
    return names - {"_GLOBAL_OFFSET_TABLE_", ".TOC."}  # which the loader makes


def _of_mach_o(code: bytes) -> set[str]:
    place = 32
    while (command := struct.unpack_from("<II", code, place))[0] != 2:  # LC_SYMTAB
        place += command[1]
    start, count, names = struct.unpack_from("<8xIII", code, place)
    symbols = struct.iter_unpack("<IB11x", code[start : start + 16 * count])
    return {_text(code, names + name).removeprefix("_") for name, kind in symbols if kind == 1}  # N_UNDF | N_EXT
