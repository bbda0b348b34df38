#include "formats/vtk.h"
#include "support/support.h"

static void
test_read_by_meshio (void)
{
  static const char check[]
      = "import meshio, sys; m = meshio.read(sys.argv[1]); c = m.cells_dict\n"
        "assert c['triangle'].tolist() == [[0, 1, 2]] and c['vertex'].tolist() == [[3]]\n"
        "assert m.point_data['Activation_ms'].ravel().tolist() == [1, 2, -3.5, 7]\n"
        "assert m.points[2].tolist() == [0, 2.5, 1]";
  const EpVertex corners[] = { { { 0, 0, 0 }, 1 }, { { 1, 0, 0 }, 2 }, { { 0, 2.5F, 1 }, -3.5F } };
  const EpSite electrodes[] = { { .value = NAN }, { .value = 7 } };
  g_autoptr (GArray) vertices
      = g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (EpVertex)), corners, 3);
  g_autoptr (GArray) sites
      = g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (EpSite)), electrodes, 2);
  const EpMap map = { .title = "Activation", .unit = "ms", .vertices = vertices, .sites = sites };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "map.vtk", NULL);
  g_assert_true (ep_vtk_write (&map, path, FALSE, NULL));
  g_assert_false (ep_vtk_write (&map, path, FALSE, NULL));
  gint status = -1;
  g_spawn_sync (NULL, (char *[]){ "/usr/bin/python3", "-c", (char *) check, path, NULL }, NULL,
                G_SPAWN_DEFAULT, NULL, NULL, NULL, NULL, &status, NULL);
  g_assert_cmpint (status, ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/vtk/meshio-reads-the-map", test_read_by_meshio);
  return g_test_run ();
}
