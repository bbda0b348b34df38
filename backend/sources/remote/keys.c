#include "sources/remote/keys.h"

#include "sources/remote/protocol.h"
#include "store/file.h"

#include <errno.h>
#include <zmq.h>

#define SERVER_FORMAT "epicard-server-key"
#define CLIENT_FORMAT "epicard-client-key"
#define KEY_BYTES 32

static gboolean
read_key (JsonObject *file, const char *name, char key[EP_KEY_CHARACTERS + 1])
{
  guint8 bytes[KEY_BYTES];
  return g_strlcpy (key, ep_json_text (file, name), EP_KEY_CHARACTERS + 1) == EP_KEY_CHARACTERS
         && g_str_is_ascii (key) && zmq_z85_decode (bytes, key) != NULL;
}

gboolean
ep_keys_load (const char *path, gboolean of_server, EpKeys *keys, GError **error)
{
  g_autoptr (JsonObject) file
      = ep_json_file_load (path, of_server ? SERVER_FORMAT : CLIENT_FORMAT, 1, error);
  if (file == NULL)
    return FALSE;
  return (read_key (file, "public", keys->public_key) && read_key (file, "secret", keys->secret_key)
          && (of_server ? ep_json_object (file, "clients") != NULL
                        : read_key (file, "server", keys->server_key)))
         || ep_fail (error, EP_ERROR_DAMAGED,
                     "%s holds no whole set of keys: make new ones with `epicard keys`", path);
}

gboolean
ep_keys_allow (const char *path, GBytes *client_key)
{
  g_autoptr (JsonObject) file = ep_json_file_load (path, SERVER_FORMAT, 1, NULL);
  JsonObject *clients = ep_json_object (file, "clients");
  char key[EP_KEY_CHARACTERS + 1];
  if (clients == NULL || g_bytes_get_size (client_key) != KEY_BYTES)
    return FALSE;
  zmq_z85_encode (key, g_bytes_get_data (client_key, NULL), KEY_BYTES);
  g_autoptr (GList) names = json_object_get_members (clients);
  for (const GList *name = names; name != NULL; name = name->next)
    if (g_str_equal (ep_json_text (clients, name->data), key))
      return TRUE;
  return FALSE;
}

static JsonObject *
new_pair (GError **error)
{
  EpKeys keys;
  if (zmq_curve_keypair (keys.public_key, keys.secret_key) != 0) {
    ep_fail (error, EP_ERROR_UNSUPPORTED, "this ZeroMQ was built without CURVE");
    return NULL;
  }
  JsonObject *file = json_object_new ();
  json_object_set_string_member (file, "public", keys.public_key);
  json_object_set_string_member (file, "secret", keys.secret_key);
  return file;
}

static gboolean
add_client (const char *folder, JsonObject *server, const char *name, GError **error)
{
  if (!g_regex_match_simple ("^[A-Za-z0-9][A-Za-z0-9._-]*\\z", name, 0, 0)
      || g_str_equal (name, "server"))
    return ep_fail (error, EP_ERROR_USAGE,
                    "\"%s\" will not do as a client's name: use letters, digits and dashes", name);
  g_autofree char *path = g_strdup_printf ("%s/%s.key", folder, name);
  g_autoptr (JsonObject) client = new_pair (error);
  if (client == NULL)
    return FALSE;
  if (g_file_test (path, G_FILE_TEST_EXISTS))
    return ep_fail (error, EP_ERROR_EXISTS, "%s exists: delete it to give that client a new key",
                    path);
  json_object_set_string_member (client, "server", ep_json_text (server, "public"));
  json_object_set_string_member (ep_json_object (server, "clients"), name,
                                 ep_json_text (client, "public"));
  return ep_json_file_save (client, path, CLIENT_FORMAT, 1, error);
}

gboolean
ep_keys_make (const char *folder, const char *const *added, const char *const *revoked,
              GError **error)
{
  g_autofree char *path = g_build_filename (folder, EP_SERVER_KEY_FILE, NULL);
  if (g_mkdir_with_parents (folder, 0700) != 0)
    return ep_fail_errno (error, errno, folder);
  g_autoptr (JsonObject) server = g_file_test (path, G_FILE_TEST_EXISTS)
                                      ? ep_json_file_load (path, SERVER_FORMAT, 1, error)
                                      : new_pair (error);
  if (server == NULL)
    return FALSE;
  if (ep_json_object (server, "clients") == NULL)
    json_object_set_object_member (server, "clients", json_object_new ());
  for (; revoked != NULL && *revoked != NULL; revoked++) {
    if (!json_object_has_member (ep_json_object (server, "clients"), *revoked))
      return ep_fail (error, EP_ERROR_NOT_FOUND, "%s lists no client \"%s\"", path, *revoked);
    json_object_remove_member (ep_json_object (server, "clients"), *revoked);
  }
  /* Saved after each, so that no failure leaves a key that the server does not know. */
  gboolean sound = ep_json_file_save (server, path, SERVER_FORMAT, 1, error);
  for (; sound && added != NULL && *added != NULL; added++)
    sound = add_client (folder, server, *added, error)
            && ep_json_file_save (server, path, SERVER_FORMAT, 1, error);
  return sound;
}
