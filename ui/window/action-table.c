#include "ui/dialogs/dialogs.h"
#include "ui/setup/setup.h"
#include "ui/survey/survey.h"
#include "ui/window/actions.h"
#include "ui/window/handlers.h"
#include "ui/window/parts.h"

#define SECTION(title)                                                                             \
  {                                                                                                \
    NULL, title                                                                                    \
  }
#define MAIN EP_MENU_MAIN
#define SETUP EP_MENU_SETUP
#define VIEW EP_MENU_VIEW
#define TOOLS EP_MENU_TOOLS
#define HELP EP_MENU_HELP
#define MARK EP_MENU_MARK
#define KEY EP_MENU_NONE
#define ALWAYS EP_NEEDS_NOTHING
#define OPEN EP_NEEDS_WORKSPACE
#define SOURCE EP_NEEDS_SOURCE
#define BEAT EP_NEEDS_BEAT

const EpAction ep_actions[] = {
  SECTION (N_ ("Recording")),
  { "record", N_ ("Start or stop recording"), "<Control>r", KEY, SOURCE, ep_do_record },
  { "record-here", N_ ("Record a server's signals here too"), NULL, KEY, SOURCE, ep_do_record_here,
    .is_on = ep_is_recording_here },
  { "freeze", N_ ("Freeze or resume"), "space", KEY, OPEN, ep_do_freeze, .is_on = ep_is_frozen },
  { "live", N_ ("Back to live"), "End", KEY, EP_NEEDS_LIVE, ep_do_live },
  { "play", N_ ("Play or pause the replay"), "p", KEY, OPEN, ep_do_play },
  { "bookmark", N_ ("Bookmark"), "b", KEY, OPEN, ep_do_bookmark },
  { "note", N_ ("Note…"), "n", KEY, OPEN, ep_do_note },
  { "drug", N_ ("Drug…"), "g", KEY, OPEN, ep_do_drug },
  { "photo", N_ ("Attach a picture…"), NULL, KEY, OPEN, ep_show_attach },

  SECTION (N_ ("Studies")),
  { "sources", N_ ("Source…"), "<Control>e", SETUP, ALWAYS, ep_show_sources },
  { "open", N_ ("Open a file…"), "<Control>o", MAIN, ALWAYS, ep_do_open },
  { "studies", N_ ("Studies…"), "<Control>f", MAIN, ALWAYS, ep_show_studies },
  { "next-patient", N_ ("Next patient…"), "<Control>n", MAIN, SOURCE, ep_do_next_patient },
  { "patient", N_ ("Patient…"), "<Control>i", KEY, OPEN, ep_show_patient },
  { "export", N_ ("Export…"), "<Control><Shift>e", MAIN, OPEN, ep_show_export },
  { "report", N_ ("Report…"), "<Control>p", MAIN, OPEN, ep_show_report },
  { "survey", N_ ("Laplacian survey…"), "<Control>l", TOOLS, OPEN, ep_show_survey },
  { "carto", N_ ("Open a CARTO folder…"), NULL, TOOLS, ALWAYS, ep_do_open_folder },
  { "intan", N_ ("Open an Intan folder…"), NULL, TOOLS, ALWAYS, ep_do_open_folder },
  { "probe-points", N_ ("Review the probe's points…"), NULL, TOOLS, EP_NEEDS_POINTS },
  { "camera", N_ ("Camera…"), "F9", TOOLS, OPEN, ep_show_camera },
  { "check", N_ ("Check the front end…"), NULL, TOOLS, SOURCE, ep_show_front_end_check },
  { "picture", N_ ("Save the map…"), NULL, KEY, EP_NEEDS_MAP },

  SECTION (N_ ("Set-up")),
  { "channels", N_ ("Channels and profile…"), "F6", SETUP, OPEN, ep_show_channels },
  { "arrays", N_ ("Electrode layouts…"), NULL, SETUP, OPEN, ep_show_arrays },
  { "reading", N_ ("How this file is read…"), NULL, SETUP, EP_NEEDS_IMPORT,
    ep_show_import_preview },
  { "overview", N_ ("All channels at once…"), "F7", SETUP, OPEN, ep_show_overview },
  { "lane", N_ ("Gain, clip, filter and colour of this lane…"), "<Shift>F10 Menu", MARK, OPEN },
  { "window", N_ ("Reference and search window…"), "F2", MARK, OPEN, NULL, ep_show_rules,
    EP_RULE_WINDOW },
  { "method", N_ ("Method and threshold…"), "F4", MARK, OPEN, NULL, ep_show_rules, EP_RULE_METHOD },

  SECTION (N_ ("Marks")),
  { "mark", N_ ("Mark at the cursor"), "F3", MARK, BEAT, ep_do_mark },
  { "unmark", N_ ("Give the mark back to the analysis"), "Delete", MARK, BEAT, ep_do_unmark },
  { "reference", N_ ("Reference mark at the cursor"), "<Shift>F3", MARK, OPEN, ep_do_reference },
  { "doubtful", N_ ("Next doubtful mark"), "d", MARK, BEAT, ep_do_next_doubtful },
  { "earlier", N_ ("Move the mark 1 ms earlier"), "Left", KEY, OPEN, NULL, ep_do_nudge, -1000 },
  { "later", N_ ("Move the mark 1 ms later"), "Right", KEY, OPEN, NULL, ep_do_nudge, 1000 },
  { "just-earlier", N_ ("Move it 0.1 ms earlier"), "<Shift>Left", KEY, OPEN, NULL, ep_do_nudge,
    -100 },
  { "just-later", N_ ("Move it 0.1 ms later"), "<Shift>Right", KEY, OPEN, NULL, ep_do_nudge, 100 },

  SECTION (N_ ("Beats")),
  { "exclude-lead", N_ ("Leave this channel off the map"), "x", MARK, OPEN, ep_do_exclude_lead,
    .is_on = ep_is_lead_excluded },
  { "exclude-beat", N_ ("Leave this beat out"), "<Shift>x", MARK, BEAT, ep_do_exclude_beat,
    .is_on = ep_is_beat_excluded },
  { "exclude-shape", N_ ("Leave out, or put back, all of this shape"), NULL, MARK, BEAT,
    ep_do_exclude_shape },
  { "only-shape", N_ ("Map only beats of this shape"), NULL, MARK, BEAT, ep_do_only_shape,
    .is_on = ep_is_only_shape },
  { "keep", N_ ("Keep this beat…"), "<Control>s", MARK, BEAT, ep_do_keep },
  { "release", N_ ("Stop keeping this beat"), NULL, MARK, BEAT, ep_do_release },
  { "strip", N_ ("Put these traces in the report"), "r", MARK, OPEN, ep_add_strip },
  { "previous", N_ ("Previous beat"), "comma <Control>Left", KEY, OPEN, NULL, ep_do_step_beat, -1 },
  { "next", N_ ("Next beat"), "period <Control>Right", KEY, OPEN, NULL, ep_do_step_beat, 1 },

  SECTION (N_ ("Editing")),
  { "undo", N_ ("Undo"), "<Control>z", MARK, EP_NEEDS_UNDO, NULL, ep_do_undo, FALSE },
  { "redo", N_ ("Redo"), "<Control><Shift>z", MARK, EP_NEEDS_REDO, NULL, ep_do_undo, TRUE },

  SECTION (N_ ("Traces")),
  { "up", N_ ("Scroll the channels up"), "Up", KEY, OPEN, NULL, ep_do_scroll_channels, -1 },
  { "down", N_ ("Scroll the channels down"), "Down", KEY, OPEN, NULL, ep_do_scroll_channels, 1 },
  { "page-up", N_ ("The previous set of channels"), "Page_Up", KEY, OPEN, NULL, ep_do_page_channels,
    -1 },
  { "page-down", N_ ("The next set of channels"), "Page_Down", KEY, OPEN, NULL, ep_do_page_channels,
    1 },
  { "lane-above", N_ ("Choose the lane above"), "<Shift>Up", KEY, OPEN, NULL, ep_do_step_lane, -1 },
  { "lane-below", N_ ("Choose the lane below"), "<Shift>Down", KEY, OPEN, NULL, ep_do_step_lane,
    1 },
  { "back", N_ ("Scroll back"), "<Alt>Left", KEY, OPEN, NULL, ep_do_scroll_time, -1 },
  { "forward", N_ ("Scroll forward"), "<Alt>Right", KEY, OPEN, NULL, ep_do_scroll_time, 1 },
  { "larger", N_ ("Larger trace"), "plus equal KP_Add", KEY, OPEN, NULL, ep_do_magnify, 1 },
  { "smaller", N_ ("Smaller trace"), "minus KP_Subtract", KEY, OPEN, NULL, ep_do_magnify, -1 },
  { "auto-gain", N_ ("Automatic gain"), "a", KEY, OPEN, ep_do_auto_gain },
  { "twelve-lead", N_ ("12-lead ECG"), "e", KEY, EP_NEEDS_SURFACE, ep_do_twelve_lead,
    .is_on = ep_is_twelve_lead },
  { "calipers", N_ ("Calipers"), "c", KEY, OPEN, ep_do_calipers, .is_on = ep_is_measuring },

  SECTION (N_ ("Views")),
  { "timing", N_ ("Timing graph"), "F5", KEY, OPEN },
  { "nearfield", N_ ("Near field…"), "F8", TOOLS, OPEN, ep_show_nearfield },
  { "safe-colours", N_ ("Colour-blind-safe scale"), NULL, KEY, OPEN, ep_do_safe_colours,
    .is_on = ep_is_safe_colours },
  { "arrangement", N_ ("Arranged for an EP study"), NULL, VIEW, OPEN, ep_do_arrangement,
    .is_on = ep_is_study },
  { "panels", N_ ("Panels beside the traces"), "F12", VIEW, OPEN, ep_do_panels,
    .is_on = ep_shows_panels },
  { "compare", N_ ("Hold these traces to compare"), "h", VIEW, OPEN, ep_do_compare,
    .is_on = ep_is_comparing },
  { "side-by-side", N_ ("Live beside review"), "l", VIEW, SOURCE, ep_do_side_by_side,
    .is_on = ep_is_side_by_side },
  { "review", N_ ("Review in a second window"), NULL, VIEW, OPEN, ep_do_review },
  { "display", N_ ("Theatre display"), NULL, VIEW, SOURCE, ep_show_display },

  SECTION (N_ ("General")),
  { "preferences", N_ ("Preferences…"), "<Control>comma", SETUP, ALWAYS, ep_show_preferences },
  { "help", N_ ("Help"), "F1", HELP, ALWAYS, ep_show_help },
  { "shortcuts", N_ ("Keyboard shortcuts"), "<Control>question", HELP, ALWAYS },
  { "about", N_ ("About Epicard"), NULL, HELP, ALWAYS, ep_show_about },
  { "close", N_ ("Close the window"), "<Control>w <Control>q", KEY, ALWAYS, ep_do_close },
  { NULL, NULL },
};
