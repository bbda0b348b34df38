i18n.gettext('epicard')
