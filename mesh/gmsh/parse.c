/* The sections of MSH 2.0 to 2.2, 4.0 and 4.1. Arrays grow with what has been read, never from a header. */
#include "base/text.h"
#include "mesh/gmsh/cursor.h"
#include "mesh/gmsh/msh.h"

#include <stdlib.h>
#include <string.h>

typedef enum { NO_VERSION, VERSION_2, VERSION_4_0, VERSION_4_1 } version;

typedef struct {
    pdw_cursor *in;
    pdw_msh *msh;
    pdw_pool *scratch;
    version version;
    pdw_index node_of;   /* by tag */
    pdw_index entity_of; /* {dimension, tag} to an index into entities */
    pdw_span *entities;  /* their physical groups */
    int entity_count, physical_count;
} parser;

void pdw_msh_destroy(pdw_msh **msh) {
    if (*msh)
        pdw_pool_clear(&(*msh)->pool);
    *msh = NULL;
}

static pdw_key tag_key(long tag) {
    return (pdw_key){{(int)(tag & 0x7fffffff), (int)(tag >> 31 & 0x7fffffff), (int)(tag >> 62)}};
}

static int read_count(parser *p) {
    return pdw_cursor_count(p->in, pdw_cursor_size(p->in));
}

/* Only version 4.1 has wide tags for nodes and elements in binary files. */
static long read_tag(parser *p) {
    return p->version == VERSION_4_1 || !p->in->binary ? pdw_cursor_size(p->in) : pdw_cursor_int(p->in);
}

static void skip_ints(parser *p, long count) {
    for (long i = 0; i < count && p->in->status == PDW_OK; i++)
        pdw_cursor_int(p->in);
}

static void skip_reals(parser *p, int count) {
    for (int i = 0; i < count; i++)
        pdw_cursor_real(p->in);
}

/* A count that is a line of text even in a binary file. */
static int read_text_count(parser *p) {
    p->in->binary = false;
    const int count = read_count(p);
    if (p->in->binary_file)
        pdw_cursor_line(p->in);
    p->in->binary = p->in->binary_file;
    return count;
}

static pdw_status read_format(parser *p) {
    pdw_cursor *in = p->in;
    in->binary = false;
    const double number = pdw_cursor_real(in);
    const int binary = pdw_cursor_int(in);
    in->size_bytes = pdw_cursor_int(in);
    p->version = number >= 2 && number < 3 ? VERSION_2 : number == 4 ? VERSION_4_0 : VERSION_4_1;
    if (p->version == VERSION_4_1 && number != 4.1)
        return pdw_cursor_fail(in, "MSH version %s is not supported; save the mesh as version 4.1 or 2.2",
                               pdw_number_round(number, 6).text);
    if (!binary)
        return in->status;
    if (in->size_bytes != 8 && (in->size_bytes != 4 || p->version != VERSION_4_1))
        return pdw_cursor_fail(in, "binary numbers of %d bytes are not supported", in->size_bytes);
    pdw_cursor_line(in);
    in->binary = in->binary_file = true;
    const int one = pdw_cursor_int(in);
    in->swapped = one == 1 << 24;
    return one == 1 || in->swapped ? in->status : pdw_cursor_fail(in, "the binary header is damaged");
}

static pdw_status read_names(parser *p, pdw_error *error) {
    pdw_cursor *in = p->in;
    pdw_msh *msh = p->msh;
    in->binary = false;
    for (int left = read_count(p); left > 0; left--) {
        const int first = pdw_cursor_int(in);
        const bool has_dimension = in->at[strspn(in->at, " \t")] != '"'; /* version 2.0 has none */
        const int tag = abs(has_dimension ? pdw_cursor_int(in) : first);
        PDW_TRY(in->status);
        in->at += strspn(in->at, " \t");
        const char *name = in->at;
        const size_t length = pdw_cursor_line(in),
                     quoted = length >= 2 && name[0] == '"' && name[length - 1] == '"';
        if (length == 2 * quoted)
            continue;
        char *decoded;
        PDW_TRY(pdw_text_decode(&msh->pool, msh->name, name + quoted, length - 2 * quoted, &decoded, error));
        if (!*msh->guess.text)
            msh->guess = pdw_text_find_guess(msh->name, name + quoted, length - 2 * quoted);
        PDW_RESERVE(&msh->pool, msh->names, msh->name_count + 1);
        for (int dimension = 0, number; dimension < 3; dimension++)
            if (!has_dimension || dimension == first)
                PDW_TRY(pdw_index_insert(&msh->name_of, (pdw_key){{dimension, tag}}, msh->name_count, &number,
                                         error));
        msh->names[msh->name_count++] = decoded;
    }
    return in->status;
}

/* Appends a physical tag, whose sign only gives an orientation, to the span that ends the list. */
static pdw_status add_physical(parser *p, int tag, pdw_span *span, pdw_error *error) {
    if (tag == 0)
        return p->in->status;
    if (span->count == PDW_MSH_MAX_GROUPS_EACH)
        return pdw_cursor_fail(p->in, "an entity is in more than %d physical groups",
                               PDW_MSH_MAX_GROUPS_EACH);
    PDW_RESERVE(&p->msh->pool, p->msh->physicals, p->physical_count + 1);
    p->msh->physicals[p->physical_count++] = abs(tag);
    span->count++;
    return PDW_OK;
}

static pdw_status read_entity(parser *p, int dimension, bool partitioned, pdw_error *error) {
    const int tag = pdw_cursor_int(p->in);
    const int parent_dimension = partitioned ? pdw_cursor_int(p->in) : dimension;
    if (partitioned) {
        pdw_cursor_int(p->in);
        skip_ints(p, read_count(p));
    }
    skip_reals(p, dimension == 0 && p->version == VERSION_4_1 ? 3 : 6);
    pdw_span physicals = {p->physical_count, 0};
    for (int left = read_count(p); left > 0; left--)
        PDW_TRY(add_physical(p, pdw_cursor_int(p->in), &physicals, error));
    if (dimension > 0)
        skip_ints(p, read_count(p));
    PDW_TRY(p->in->status);
    if (parent_dimension != dimension) /* a cut between partitions carries the groups of what it cuts */
        physicals.count = 0;
    if (dimension == 3 && physicals.count > 0)
        return pdw_cursor_fail(
            p->in, "this is a 3D mesh (it has a Physical Volume); only 1D and 2D meshes can be used");
    int entity;
    PDW_RESERVE(p->scratch, p->entities, p->entity_count + 1);
    PDW_TRY(pdw_index_insert(&p->entity_of, (pdw_key){{dimension, tag}}, p->entity_count, &entity, error));
    p->entity_count += entity == p->entity_count;
    p->entities[entity] = physicals;
    p->msh->has_surfaces |= dimension >= 2;
    return PDW_OK;
}

static pdw_status read_entities(parser *p, bool partitioned, pdw_error *error) {
    if (partitioned) { /* the number of partitions, then the ghost entities */
        pdw_cursor_size(p->in);
        skip_ints(p, 2L * read_count(p));
    }
    int counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = read_count(p);
    for (int dimension = 0; dimension < 4; dimension++)
        for (int i = 0; i < counts[dimension]; i++)
            PDW_TRY(read_entity(p, dimension, partitioned, error));
    return p->in->status;
}

/* Reads the tag of the node that will be `node`. */
static pdw_status read_node_tag(parser *p, int node, pdw_error *error) {
    const long tag = read_tag(p);
    PDW_TRY(p->in->status);
    int known;
    PDW_TRY(pdw_index_insert(&p->node_of, tag_key(tag), node, &known, error));
    return known == node ? PDW_OK : pdw_cursor_fail(p->in, "node %ld is defined twice", tag);
}

static pdw_status read_position(parser *p, pdw_error *error) {
    pdw_msh *msh = p->msh;
    PDW_RESERVE(&msh->pool, msh->nodes, msh->node_count + 1);
    for (int axis = 0; axis < 3; axis++) {
        msh->nodes[msh->node_count][axis] = pdw_cursor_real(p->in);
        if (!(fabs(msh->nodes[msh->node_count][axis]) <= 1e30))
            return pdw_cursor_fail(p->in, "a coordinate is not a number, or is beyond 1e30");
    }
    msh->node_count++;
    return p->in->status;
}

static pdw_status read_nodes_2(parser *p, bool parametric, pdw_error *error) {
    for (int left = read_text_count(p); left > 0; left--) {
        PDW_TRY(read_node_tag(p, p->msh->node_count, error));
        PDW_TRY(read_position(p, error));
        if (parametric) {
            const int dimension = pdw_cursor_int(p->in);
            pdw_cursor_int(p->in);
            skip_reals(p, dimension < 3 ? dimension : 0);
        }
    }
    return p->in->status;
}

/* The number of blocks in $Nodes or $Elements of version 4; the totals after it are not needed. */
static int read_block_count(parser *p) {
    const int count = read_count(p);
    for (int i = 0; i < (p->version == VERSION_4_1 ? 3 : 1); i++)
        pdw_cursor_size(p->in);
    return count;
}

/* The {dimension, tag} of a block's entity. */
static pdw_key read_block_entity(parser *p) {
    const int first = pdw_cursor_int(p->in), second = pdw_cursor_int(p->in);
    const pdw_key entity =
        p->version == VERSION_4_1 ? (pdw_key){{first, second}} : (pdw_key){{second, first}};
    if (entity.part[0] >= 0 && entity.part[0] <= 3)
        return entity;
    pdw_cursor_fail(p->in, "an entity has dimension %d", entity.part[0]);
    return (pdw_key){0};
}

static pdw_status read_nodes_4(parser *p, pdw_error *error) {
    for (int blocks = read_block_count(p); blocks > 0; blocks--) {
        const int dimension = read_block_entity(p).part[0];
        const int parameters = pdw_cursor_int(p->in) && dimension < 3 ? dimension : 0;
        const int count = read_count(p);
        PDW_TRY(p->in->status);
        for (int i = 0; i < count && p->version == VERSION_4_1; i++)
            PDW_TRY(read_node_tag(p, p->msh->node_count + i, error));
        for (int i = 0; i < count; i++) {
            if (p->version == VERSION_4_0)
                PDW_TRY(read_node_tag(p, p->msh->node_count, error));
            PDW_TRY(read_position(p, error));
            skip_reals(p, parameters);
        }
    }
    return p->in->status;
}

/* Reads the nodes of an element of which the rest is known. */
static pdw_status read_element(parser *p, pdw_msh_element element, pdw_error *error) {
    pdw_msh *msh = p->msh;
    PDW_TRY(p->in->status);
    if (pdw_shape_is_solid(element.type))
        return pdw_cursor_fail(
            p->in, "this is a 3D mesh (element %ld is a solid); only 1D and 2D meshes can be used",
            element.tag);
    if (element.type < 0 || element.type >= PDW_SHAPE_TYPES || !msh->shapes[element.type].node_count)
        return pdw_cursor_fail(p->in,
                               "element %ld has type %d, which is no line, triangle or quadrilateral of "
                               "order 1 to 10",
                               element.tag, element.type);
    const pdw_msh_shape *shape = &msh->shapes[element.type];
    element.first_node = msh->element_node_count;
    PDW_RESERVE(&msh->pool, msh->element_nodes, msh->element_node_count + shape->node_count);
    for (int n = 0; n < shape->node_count; n++) {
        const long tag = read_tag(p);
        const int node = pdw_index_find(&p->node_of, tag_key(tag));
        if (node < 0)
            return pdw_cursor_fail(p->in, "element %ld has node %ld, which $Nodes lacks", element.tag, tag);
        msh->element_nodes[msh->element_node_count++] = node;
    }
    PDW_RESERVE(&msh->pool, msh->elements, msh->element_count + 1);
    msh->elements[msh->element_count++] = element;
    msh->dimension = shape->dimension > msh->dimension ? shape->dimension : msh->dimension;
    return p->in->status;
}

/* Text gives the type and the number of tags with each element; binary gives them once for a run. */
static pdw_status read_elements_2(parser *p, pdw_error *error) {
    pdw_cursor *in = p->in;
    int type = 0, run = 0, tag_count = 0;
    for (int left = read_text_count(p); left > 0; left--) {
        if (in->binary && run-- == 0) {
            type = pdw_cursor_int(in);
            run = pdw_cursor_count(in, pdw_cursor_int(in) - 1L);
            tag_count = pdw_cursor_count(in, pdw_cursor_int(in));
        }
        pdw_msh_element element = {.tag = read_tag(p), .physicals = {p->physical_count, 0}};
        element.type = in->binary ? type : pdw_cursor_int(in);
        tag_count = in->binary ? tag_count : read_count(p);
        if (tag_count > 0)
            PDW_TRY(add_physical(p, pdw_cursor_int(in), &element.physicals, error));
        skip_ints(p, tag_count - 1);
        PDW_TRY(read_element(p, element, error));
    }
    return in->status;
}

static pdw_status read_elements_4(parser *p, pdw_error *error) {
    for (int blocks = read_block_count(p); blocks > 0; blocks--) {
        const int entity = pdw_index_find(&p->entity_of, read_block_entity(p));
        pdw_msh_element element = {.type = pdw_cursor_int(p->in)};
        if (entity >= 0 && p->entities)
            element.physicals = p->entities[entity];
        for (int left = read_count(p); left > 0; left--) {
            element.tag = read_tag(p);
            PDW_TRY(read_element(p, element, error));
        }
        PDW_TRY(p->in->status);
    }
    return p->in->status;
}

static pdw_status read_section(parser *p, pdw_error *error) {
    const char *section = p->in->section;
    const bool old = p->version == VERSION_2, recent = p->version > VERSION_2;
    const bool parametric = !strcmp(section, "ParametricNodes"),
               partitioned = !strcmp(section, "PartitionedEntities");
    if (!strcmp(section, "NOD"))
        return pdw_cursor_fail(p->in, "MSH version 1 is not supported; save the mesh as version 4.1 or 2.2");
    if (!strcmp(section, "MeshFormat"))
        PDW_TRY(read_format(p));
    else if (!strcmp(section, "PhysicalNames"))
        PDW_TRY(read_names(p, error));
    else if (recent && (partitioned || !strcmp(section, "Entities")))
        PDW_TRY(read_entities(p, partitioned, error));
    else if (old && (parametric || !strcmp(section, "Nodes")))
        PDW_TRY(read_nodes_2(p, parametric, error));
    else if (recent && !strcmp(section, "Nodes"))
        PDW_TRY(read_nodes_4(p, error));
    else if ((old || recent) && !strcmp(section, "Elements"))
        PDW_TRY(old ? read_elements_2(p, error) : read_elements_4(p, error));
    else
        return pdw_cursor_leave(p->in, true);
    return pdw_cursor_leave(p->in, false);
}

pdw_status pdw_msh_parse(const char *name, const char *bytes, size_t size, pdw_msh **msh, pdw_error *error) {
    PDW_SCOPED(pdw_msh_destroy) pdw_msh *parsed = NULL;
    PDW_NEW_OBJECT(parsed);
    parsed->name = name;
    parsed->name_of.pool = &parsed->pool;
    for (int type = 0; type < PDW_SHAPE_TYPES; type++)
        parsed->shapes[type] = pdw_shape_of(type);
    PDW_SCRATCH(scratch);
    const size_t byte_order_mark = strncmp(bytes, "\xef\xbb\xbf", 3) ? 0 : 3;
    pdw_cursor in = {
        .name = name, .start = bytes, .at = bytes + byte_order_mark, .end = bytes + size, .error = error};
    parser p = {
        .in = &in, .msh = parsed, .scratch = &scratch, .node_of.pool = &scratch, .entity_of.pool = &scratch};
    while (pdw_cursor_enter(&in))
        PDW_TRY(read_section(&p, error));
    if (p.version == NO_VERSION)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: %s", name,
                         size ? "this is not a Gmsh mesh: it has no $MeshFormat" : "the file is empty");
    if (parsed->dimension == 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: there are no lines, triangles or quadrilaterals: the file is cut off, "
                         "was saved before meshing, or has only points in its physical groups",
                         name);
    *msh = PDW_TAKE(parsed);
    return PDW_OK;
}
