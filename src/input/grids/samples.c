#include "input/grids/samples.h"

#include <math.h>
#include <string.h>
#include <strings.h>

bool pdw_sample_type_parse(const char *name, pdw_sample_type *type) {
    static const char *const kinds[] = {"float", "int", "uint"}, *const orders[] = {"", "le", "be"};
    const bool marked = *name && strchr("<>|=", *name);
    const bool big = *name == '>' || (*name == '=' && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    for (int kind = 0; kind < 3; kind++)
        for (int size = kind ? 1 : 2; size <= 8; size *= 2)
            for (int order = 0; order < 3; order++) {
                const char code[] = {*kinds[kind], (char)('0' + size), '\0'};
                char word[32];
                snprintf(word, sizeof word, "%s%d%s", kinds[kind], 8 * size, orders[order]);
                if (!strcmp(name + marked, code) || !strcasecmp(name, word)) {
                    *type = (pdw_sample_type){(unsigned char)*code, size, big || order == 2};
                    return true;
                }
            }
    return false;
}

uint64_t pdw_bytes_to_bits(const unsigned char *bytes, int size, bool big_endian) {
    uint64_t bits = 0;
    for (int i = 0; i < size; i++)
        bits = bits << 8 | bytes[big_endian ? i : size - 1 - i];
    return bits;
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double decode(pdw_sample_type type, const unsigned char *bytes) {
    const uint64_t bits = pdw_bytes_to_bits(bytes, type.size, type.big_endian);
    const uint64_t sign = (uint64_t)1 << (8 * type.size - 1);
    if (type.kind == 'x') /* 0.fraction times 16^(exponent - 64), with 24 and 7 bits for the two */
        return (bits & sign ? -1 : 1) * ldexp((double)(bits & 0xFFFFFF), 4 * (int)(bits >> 24 & 127) - 280);
    if (type.kind != 'f')
        return type.kind == 'i' && bits & sign ? -(double)(2 * sign - bits) : (double)bits;
    const uint32_t low = (uint32_t)bits;
    float single;
    double full;
    memcpy(&single, &low, sizeof single);
    memcpy(&full, &bits, sizeof full);
    return type.size == 2 ? half_precision(bits) : type.size == 4 ? single : full;
}

void pdw_samples_decode(const unsigned char *bytes, pdw_sample_type type, size_t count, double *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = decode(type, bytes + i * (size_t)type.size);
}

pdw_status pdw_samples_read(FILE *file, pdw_sample_type type, size_t count, double *values,
                            pdw_error *error) {
    unsigned char block[8 * 1024];
    for (size_t done = 0; done < count; done += 1024) {
        const size_t part = count - done < 1024 ? count - done : 1024;
        if (fread(block, (size_t)type.size, part, file) != part)
            return PDW_RAISE(PDW_BAD_INPUT, "the file cannot be read to its end");
        pdw_samples_decode(block, type, part, values + done);
    }
    return PDW_OK;
}
