/* Reads a Multi Channel Systems file whose structure, which is libhdf5's to parse, is sound, and
 * whose tables and names are the input's. */
#include "fuzz.h"
#include "store/session/hdf.h"

#define STREAM "Data/Recording_0/AnalogStream/Stream_0"
#define N_ROWS 4
#define N_SAMPLES 40

static const char *const numbers[]
    = { "RowIndex", "Exponent", "ADZero", "ConversionFactor", "Tick" };

typedef struct {
  char label[4];
  char unit[4];
  gint64 numbers[G_N_ELEMENTS (numbers)];
} Channel;

typedef struct {
  guint8 n_channels;
  guint8 n_stretches;
  char model[22];
  Channel channels[N_ROWS];
  gint64 stretches[N_ROWS][3];
  gint64 events[2][N_ROWS];
} Input;

static void
put_text (hid_t file, const char *object, const char *name, const char *text, gsize size)
{
  g_auto (EpHid) type = ep_hdf_text_type (size);
  g_auto (EpHid) space = H5Screate (H5S_SCALAR);
  g_auto (EpHid) attribute
      = H5Acreate_by_name (file, object, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  g_assert_cmpint (H5Awrite (attribute, type, text), >=, 0);
}

/* A list where @n_columns is 0. */
static void
put_table (hid_t file, const char *path, hid_t type, hsize_t n_rows, hsize_t n_columns,
           gconstpointer values)
{
  g_auto (EpHid) links = H5Pcreate (H5P_LINK_CREATE);
  H5Pset_create_intermediate_group (links, TRUE);
  g_auto (EpHid) space
      = H5Screate_simple (n_columns > 0 ? 2 : 1, (hsize_t[]){ n_rows, n_columns }, NULL);
  g_auto (EpHid) table = H5Dcreate2 (file, path, type, space, links, H5P_DEFAULT, H5P_DEFAULT);
  g_assert_cmpint (H5Dwrite (table, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), >=, 0);
}

static void
write_file (const char *path, const Input *input)
{
  static const gint32 counts[N_ROWS][N_SAMPLES];
  g_auto (EpHid) file = H5Fcreate (path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  g_auto (EpHid) text = ep_hdf_text_type (sizeof input->channels->label);
  g_auto (EpHid) channel = H5Tcreate (H5T_COMPOUND, sizeof (Channel));
  H5Tinsert (channel, "Label", offsetof (Channel, label), text);
  H5Tinsert (channel, "Unit", offsetof (Channel, unit), text);
  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
    H5Tinsert (channel, numbers[i], offsetof (Channel, numbers) + i * sizeof (gint64),
               H5T_NATIVE_INT64);
  put_table (file, STREAM "/InfoChannel", channel, input->n_channels % (N_ROWS + 1), 0,
             input->channels);
  put_table (file, STREAM "/ChannelData", H5T_NATIVE_INT32, N_ROWS, N_SAMPLES, counts);
  put_table (file, STREAM "/ChannelDataTimeStamps", H5T_NATIVE_INT64,
             input->n_stretches % (N_ROWS + 1), 3, input->stretches);
  put_table (file, "Data/Recording_0/EventStream/Stream_0/EventEntity_0", H5T_NATIVE_INT64, 2,
             N_ROWS, input->events);
  put_text (file, ".", "McsHdf5ProtocolType", "RawData", sizeof "RawData");
  put_text (file, STREAM, "DataSubType", "Electrode", sizeof "Electrode");
  put_text (file, "Data", "MeaLayout", input->model, sizeof input->model);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  Input input = { 0 };
  memcpy (&input, data, MIN (size, sizeof input));
  const char *path = fuzz_write_files (FUZZ_FILES, data, 0);
  write_file (path, &input);
  fuzz_read_recording (path);
  return 0;
}
