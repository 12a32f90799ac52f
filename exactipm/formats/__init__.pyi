from .certificate_reader import read_certificate as read_certificate
from .certificate_writer import certificate_to_json as certificate_to_json
from .certificate_writer import write_certificate as write_certificate
from .coq.export import write_coq as write_coq
from .models import read as read
from .models import write as write
from .script.export import write_script as write_script
from .vipr import write_vipr as write_vipr
